// The runner that compares suites traced and untraced, on two tiny suites with harnesses of our own.
import assert from 'node:assert/strict';
import path from 'node:path';
import { test } from 'node:test';
import { folderWith, root, start } from '../support/wcause.mjs';

const HARNESS = `
const verdicts = [];
function setup() {}
function test(check, name) {
  verdicts.push({ name, status: check() ? 0 : 1, message: 'it is false' });
}
function add_completion_callback(report) {
  addEventListener('load', () => report(verdicts, { status: 0 }));
}`;

const page = (script) => `<script src="/resources/testharness.js"></script>
<script src="/resources/testharnessreport.js"></script><script>${script}</script>`;

function compare(files, ...args) {
  const runner = path.join(root, 'tools/conformance/main.ts');
  const options = { program: process.execPath, cwd: root };
  return start(['--import', 'tsx', runner, '--timeout', '100', folderWith(files), ...args], options)
    .done;
}

test('testharness.js tests are counted, and a check that differs is named', async () => {
  const { status, stdout } = await compare({
    'resources/testharness.js': HARNESS,
    'same.sub.html': page(
      `test(() => location.hostname === '{{host}}', 'host'); test(() => false, 'never');`,
    ),
    'common/two.js': 'var two = 2;',
    'script.window.js': `// META: script=common/two.js
// META: variant=?a
// META: variant=?b
test(() => two === location.search.length, 'two');`,
    'differs.html': page(`test(() => typeof $wcause === 'undefined', 'no agent');`),
    'driven.html': page('// /resources/testdriver.js'),
  });
  assert.deepEqual(stdout.trimEnd().split('\n'), [
    '/differs.html',
    '  no agent: pass untraced, fail traced: it is false',
    'pages: 4 run, 1 differ, 0 agree only when run again, 1 skipped',
    'checks: 9 run, 8 pass untraced, 7 pass traced, 1 differ',
  ]);
  assert.equal(status, 1);
});

test('test262 tests run as their front matter says', async () => {
  const file = (matter, code) => `/*---\n${matter}\n---*/\n${code}`;
  const files = {
    'harness/assert.js': 'function assert(holds) { if (!holds) throw new Error(); }',
    'harness/sta.js': '',
    'harness/doneprintHandle.js': `function $DONE() { print('Test262:AsyncTestComplete'); }`,
    'harness/two.js': 'var two = 2;',
    'test/includes.js': file('includes:\n  - two.js', 'assert(two === 2)'),
    'test/strict.js': file('flags: [onlyStrict]', 'assert(function () { return !this; }())'),
    'test/async.js': file('flags: [async]', 'setTimeout($DONE, 50)'),
    'test/negative.js': file('negative:\n  phase: parse\n  type: SyntaxError', '}'),
    'test/fails.js': file('description: fails', 'assert(false)'),
  };
  const { status, stdout } = await compare(files, 'test');
  assert.match(stdout, /^checks: 5 run, 4 pass untraced, 4 pass traced, 0 differ$/m);
  assert.equal(status, 0);
});

test('a folder that is no suite gets an error', async () => {
  const { status, stderr } = await compare({ 'index.html': '' });
  assert.match(stderr, /has neither resources\/testharness\.js nor harness\/assert\.js/);
  assert.equal(status, 2);
});
