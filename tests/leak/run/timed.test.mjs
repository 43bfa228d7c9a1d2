// `wcause leak TARGET`: rounds in which the app runs by itself.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { folderWith, wcause } from '../../support/wcause.mjs';
import { appModule } from '../../wasm/heap/modules.mjs';
import { leakAt, pathsOf } from './apps.mjs';
import { leakOf } from './wasm-apps.mjs';

const SHORT = ['--round-seconds', '0.1'];
const PAGE = '<script type="module" src="app.js"></script>';

test('what grows on each tick is found with its line, and a ring beside it is not', async () => {
  const app = `const { instance } = await WebAssembly.instantiateStreaming(fetch('app.wasm'), { host: { fail() {} } });
    window.log = [];
    window.ring = [];
    setInterval(function tick() {
      window.log.push({});
      if (window.ring.push({}) > 5) window.ring.shift();
      instance.exports.lose();
    }, 10);`;
  const files = { 'index.html': PAGE, 'app.js': app, 'app.wasm': fs.readFileSync(appModule()) };
  const options = [...SHORT, '--rounds', '3', '--extra-rounds', '0'];
  const { stdout } = await wcause(['leak', folderWith(files), ...options, '--format', 'json'], {
    status: [0, 1],
  });
  const report = JSON.parse(stdout);
  assert.equal(leakAt(report, 'window.log').stacks[0].frames[0].line, 5);
  assert.ok(leakOf(report, 'lose'));
  assert.ok(!pathsOf(report).includes('window.ring'));
  assert.match(report.round, /^0\.1 s in which the app ran by itself/);
});

test('a page that does nothing passes, and the report says how little that means', async () => {
  const cwd = folderWith({ 'page.html': '<p>Still</p>' });
  const { stdout } = await wcause(['leak', 'page.html?a=1', ...SHORT], { cwd });
  assert.match(stdout, /ran no code by itself/);
  assert.match(stdout, /No leaks found.*\nA round was 0\.1 s/);
});

test('a timer that is too slow for the rounds is named, with the length that would do', async () => {
  const page = folderWith({ 'index.html': '<script>setInterval(() => {}, 30_000)</script>' });
  const { stdout } = await wcause(['leak', page, ...SHORT, '--rounds', '3', '--extra-rounds', '0']);
  assert.match(stdout, /timer of 30 s.*--round-seconds 3/s);
});

test('the length of a round is refused beside a script', async () => {
  const { stderr } = await wcause(['leak', 'loop.js', ...SHORT], { status: 2 });
  assert.match(stderr, /--round-seconds is for a page with no script/);
});
