// What a release saved opens whole. Never make the files in version-1/ again.
//
// In the traced page, a click on Buy waits for a worker and for a price of 7, writes that into Wasm
// memory at 8, and calls add(8), which multiplies it by an imported rate of 6. Split divides by zero.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { folderWith, root, wcause, wcauseJson } from '../support/wcause.mjs';

const saved = (name) => path.join(root, 'tests/trace/version-1', name);
const savedJson = (name) => JSON.parse(fs.readFileSync(saved(name)));

/** A later release may add keys. */
function assertHolds(actual, expected, place = '') {
  if (typeof expected !== 'object' || !expected) return assert.equal(actual, expected, place);
  if (Array.isArray(expected)) assert.equal(actual.length, expected.length, place);
  for (const key of Object.keys(expected))
    assertHolds(actual[key], expected[key], `${place}/${key}`);
}

test('a version 1 trace gives the graph that it gave then', async () => {
  assertHolds(await wcauseJson(['graph', saved('trace.bin')]), savedJson('graph.json'));
});

test('a version 1 trace leads from Wasm to the click, with its line of source', async () => {
  const { stdout } = await wcause(['why', saved('trace.bin'), 'wasm:add']);
  assert.match(stdout, /comes from click on button#buy.*await reply\.json\(\)/s);
});

test('a version 1 trace replays to its state and its trap, and verifies', async () => {
  const file = path.join(folderWith(), 'replay.wasm');
  await wcause(['replay', saved('trace.bin'), '-o', file]);
  const { exports } = (await WebAssembly.instantiate(fs.readFileSync(file))).instance;
  assert.throws(exports._start, /divide by zero/);
  assert.equal(exports['app.total'].value, 42);
  await wcause(['replay', saved('trace.bin'), '--verify']);
});

test('a version 1 leak result reads whole, and serves as a baseline', async () => {
  const from = ['leak', '--from', saved('leaks.json')];
  assertHolds(await wcauseJson(from, { status: 1 }), savedJson('leaks.json'));
  await wcause([...from, '--baseline', saved('leaks.json')]);
});

test('a saved leak run is judged as it was, and leads to the click', async () => {
  const { leaks, suspects } = await wcauseJson(['leak', saved('leak-run.bin')], { status: 1 });
  assertHolds(leaks, [
    { id: '72cc9fc14e1e', space: 'js', bytes_per_round: 4062.4, culprit: { function: 'keepRow' } },
    {
      id: '4e55fe25e20e',
      space: 'wasm',
      bytes_per_round: 176,
      culprit: { function: 'forgetNode' },
    },
  ]);
  assert.equal(suspects.length, 0);
  for (const { stacks } of leaks) assert.equal(stacks[0].cause.at(-1).label, 'click on button#go');
});
