// The frames of Python code in the stacks of a leak.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { findLeaks, leakOf } from '../../../leak/run/wasm-apps.mjs';
import { build } from '../modules.mjs';

test("Python's frames are in the stack, and the culprit is the app's JavaScript", async () => {
  const report = await findLeaks(
    `const python = await load('app.wasm');
    function round() { python._PyEval_EvalFrameDefault(); }`,
    {
      'app.wasm': build(
        '../runtimes/fixtures/python.c',
        'wasm32-wasi',
        ['-O1'],
        ['-Wl,--strip-all'],
      ),
    },
    { status: 1, options: ['--extra-rounds', '10'] },
  );
  const leak = leakOf(report, 'round');
  assert.deepEqual(
    leak.stacks[0].frames
      .filter(({ url }) => url?.startsWith('python:'))
      .map((frame) => [frame.function, frame.url, frame.line, !!frame.library]),
    [
      ['decode', 'python:/lib/python314.zip/json/decoder.py', 40, true],
      ['Chart.load', 'python:chart.py', 7, false],
    ],
  );
  assert.equal(leak.culprit.function, 'round');
});
