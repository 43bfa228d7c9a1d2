// What misleads a leak finder raises no alarm, and what cannot be seen is said.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { findLeaks, pathsOf } from './apps.mjs';

const QUICK = ['--rounds', '3', '--extra-rounds', '0'];

test('caches that fill, start-up work, logs, entries, weak holders and code are no leaks', async () => {
  const { report } = await findLeaks('traps.js', {
    options: ['--rounds', '4', '--extra-rounds', '31'],
  });
  assert.deepEqual(pathsOf(report), []);
  assert.ok(report.extra_rounds > 0, 'the cache was still filling after the planned rounds');
});

test('a loop that reloads the page is said to show no growth', async () => {
  const app = `import { start, view } from './shell.js';
    const kept = [];
    view(() => kept.push({}));
    start();
    document.getElementById('close').addEventListener('click', (event) => {
      event.stopImmediatePropagation();
      location.reload();
    }, { capture: true });`;
  const { report } = await findLeaks('app.js', { files: { 'app.js': app }, options: QUICK });
  assert.deepEqual(pathsOf(report), []);
  assert.match(report.warnings.join('\n'), /the loop reloads the page/);
});

test('a worker blocked in Atomics.wait is skipped, and the page is still checked', async () => {
  const files = {
    'app.js': `import { start, view } from './shell.js';
      const worker = new Worker('sleeper.js');
      await new Promise((resolve) => (worker.onmessage = resolve));
      window.kept = [];
      view(() => window.kept.push({}));
      start();`,
    'sleeper.js': `postMessage('going to sleep');
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);`,
  };
  const headers = {
    'cross-origin-opener-policy': 'same-origin',
    'cross-origin-embedder-policy': 'require-corp',
  };
  const { report } = await findLeaks('app.js', { files, headers, options: QUICK });
  assert.deepEqual(pathsOf(report), ['window.kept']);
  assert.match(
    report.warnings.join('\n'),
    /worker \S+sleeper\.js did not answer.*Atomics\.wait.*skipped/,
  );
});
