// Text from a page stays text in each format. The HTML report has its own test, in a browser.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { folderWith, wcause, wcauseJson } from '../support/wcause.mjs';
import { HOSTILE, hostileTrace } from './traces.mjs';

const trace = hostileTrace().write();

/** Fails unless the output is valid UTF-8. */
async function output(...args) {
  const file = path.join(folderWith(), 'output');
  const { stderr } = await wcause([...args, '-o', file]);
  return { text: new TextDecoder('utf-8', { fatal: true }).decode(fs.readFileSync(file)), stderr };
}

test("the terminal gets no control character, and no line of the page's making", async () => {
  const list = path.join(folderWith({ list: '||app.test^\n' }), 'list');
  for (const args of [
    ['events'],
    ['why', 'error'],
    ['why', 'request:app'],
    ['blame'],
    ['blame', '--filter', list],
  ]) {
    const { text, stderr } = await output(args[0], trace, ...args.slice(1));
    assert.doesNotMatch(text + stderr, /(?!\n)[\p{Cc}\u202e]/u, args.join(' '));
    assert.doesNotMatch(text, /^<img/m);
    assert.ok(text.includes('\\x1b[31m\\u202e\\n<img'));
  }
});

test('JSON and Perfetto give the text back', async () => {
  const expected = `${HOSTILE}\ufffd\ufffd\\`;
  assert.ok((await wcauseJson(['graph', trace])).nodes.some((node) => node.marks[0] === expected));
  assert.equal((await wcauseJson(['why', trace, 'error'])).chain[1].action, expected);
  assert.ok((await wcauseJson(['blame', trace])).roots.some((root) => root.label === expected));
  const { traceEvents } = JSON.parse((await output('graph', trace, '--format', 'perfetto')).text);
  assert.ok(traceEvents.some(({ name }) => name === expected));
});

function assertShownAsText(svg) {
  assert.doesNotMatch(svg, /<(b|img|script)\b|<\/script/);
  assert.doesNotMatch(svg, /&(?!(amp|lt|gt|quot|#\d+);)/);
  const names = { amp: '&', lt: '<', gt: '>', quot: '"' };
  const shown = svg.replace(/&(#?)(\w+);/g, (_, isNumber, name) =>
    isNumber ? String.fromCodePoint(name) : names[name],
  );
  assert.ok(shown.replaceAll('\u00a0', ' ').includes(HOSTILE.slice(0, HOSTILE.indexOf('\x1b'))));
}

test('SVG shows the text, whether we lay it out or dot does', async () => {
  assertShownAsText((await output('graph', trace, '--format', 'svg')).text);
  const { text } = await output('graph', trace);
  assertShownAsText(execFileSync('dot', ['-Tsvg'], { input: text, encoding: 'utf8' }));
});
