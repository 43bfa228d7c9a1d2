// Each example, as a newcomer runs it: its planted leak comes first, and its fixed variant is clean.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { before, test } from 'node:test';
import { folderWith, root, wcause, wcauseJson } from '../support/wcause.mjs';

const folder = folderWith();
const BRIEF = ['--rounds', '4', '--extra-rounds', '0'];

before(() => execFileSync(path.join(root, 'examples/build'), [folder]));

function leaksOf(name, query, status) {
  const page = path.join(folder, name, `index.html${query}`);
  return wcauseJson(['leak', path.join(folder, name, 'loop.js'), '--url', page, ...BRIEF], {
    status,
  });
}

function assertBlames({ culprit, stacks }, file, name, code) {
  const lines = fs.readFileSync(path.join(root, 'examples', file), 'utf8').split('\n');
  assert.deepEqual([culprit.function, path.basename(culprit.url)], [name, path.basename(file)]);
  assert.match(lines[culprit.line - 1], code);
  assert.match(stacks[0].cause[0].label, /button#open/);
}

test('orders: the cache that is never hit ranks first, with a picture of each state', async () => {
  const { leaks, states } = await leaksOf('orders', '', 1);
  assert.equal(leaks[0].space, 'js');
  assertBlames(leaks[0], 'orders/app.js', 'cachedQuery', /cache\.set/);
  assert.deepEqual(
    states.map((state) => state.name),
    ['home', 'report'],
  );
  assert.notEqual(states[0].screenshot, states[1].screenshot);
});

test('notes: the lost lines are traced to their malloc in C', async () => {
  const { leaks, sources } = await leaksOf('notes', '', 1);
  assert.deepEqual(
    leaks.map((leak) => [leak.space, leak.items_per_round]),
    [['wasm', 6]],
  );
  assertBlames(leaks[0], 'notes/notes.c', 'add_line', /malloc/);
  assert.ok(sources.some(({ text }) => text.includes('malloc(size + 1)')));
});

for (const name of ['orders', 'notes']) {
  test(`${name}: the fixed variant reports nothing`, async () => {
    assert.deepEqual((await leaksOf(name, '?fixed', 0)).leaks, []);
  });
}

test('orders: why leads from a call into SQLite back to the click', async () => {
  const trace = path.join(folder, 'trace.bin');
  const script = path.join(folder, 'orders/loop.js');
  await wcause(['record', '--headless', '--script', script, '--rounds', '1', '-o', trace]);
  const { nodes } = await wcauseJson(['graph', trace]);
  const query = nodes.findLast((node) => node.wasm.length > 0);
  assert.match(
    (await wcause(['why', trace, String(query.id)])).stdout,
    /click on button#open[^]*app\.js/,
  );
});
