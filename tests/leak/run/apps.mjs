// Serves the apps of pages/, and runs `wcause leak` on them.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { withSite } from '../../support/site.mjs';
import { folderWith, wcause } from '../../support/wcause.mjs';

const folder = new URL('pages/', import.meta.url);
const sources = Object.fromEntries(
  fs.readdirSync(folder).map((name) => [name, fs.readFileSync(new URL(name, folder), 'utf8')]),
);

const PACKAGE = `export class Registry {
  list = [];
  byId = new Map();
  add(id, value) {
    this.list.push(value);
    this.byId.set(id, value);
  }
  clear() {
    this.list.length = 0;
    this.byId.clear();
  }
}`;

const LOOP = `exports.loop = [['closed', 'open'], ['open', 'close']].map(([state, button]) => ({
  name: state,
  check: () => document.body?.dataset.state === state,
  next: () => document.getElementById(button).click(),
}));`;

const pageFor = (script) => `<!doctype html><link rel="icon" href="data:,">
<button id="open">Open</button><button id="close">Close</button><main id="panel"></main><p>End</p>
<script type="module" src="${script}"></script>`;

/** The files of a site whose page runs `script`. */
export function siteFor(script, files) {
  return {
    ...sources,
    'index.html': pageFor(script),
    'helper.html': '<script src="helper.js"></script>',
    'node_modules/registry/index.js': PACKAGE,
    ...files,
  };
}

/** Gives {report, stderr}, and checks that the exit status agrees with the report. */
export function findLeaks(script, { query = '', options = [], files = {}, headers, upgrade } = {}) {
  const loop = path.join(folderWith({ 'loop.js': LOOP }), 'loop.js');
  const run = async ({ url, server }) => {
    if (upgrade) server.on('upgrade', upgrade);
    const args = ['leak', loop, '--url', url + query, '--format', 'json', ...options];
    const { status, stdout, stderr } = await wcause(args, { status: [0, 1] });
    const report = JSON.parse(stdout);
    assert.equal(status, report.leaks.length > 0 ? 1 : 0);
    return { report, stderr };
  };
  return withSite(siteFor(script, files), run, headers);
}

export const pathsOf = (report) => report.leaks.map((leak) => leak.paths[0]);

export function leakAt(report, wanted) {
  const leak = report.leaks.find(({ paths }) => paths.includes(wanted));
  assert.ok(
    leak,
    `no leak at ${wanted}; there are:\n${[...pathsOf(report), ...report.warnings].join('\n')}`,
  );
  return leak;
}

/** The line of a page's script that ends with this comment, or undefined. */
export function markedLine(script, mark) {
  return (
    sources[script].split('\n').findIndex((line) => line.endsWith(`// ${mark}`)) + 1 || undefined
  );
}
