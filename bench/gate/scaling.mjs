// Shows that the gate's time grows in step with the leaks: node bench/gate/scaling.mjs [PAIRS]
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { binary, folderWith } from '../../tests/support/wcause.mjs';
import { comparisonOf, printComparison, runPairs } from '../pairs.mjs';

const PAIRS = process.argv[2] ?? 5;
const [FEW, MANY] = [5_000, 20_000];

const idOf = (number) => number.toString(16).padStart(12, '0');

// The gate takes digits for indices, so names differ in their letters.
const word = (number) => `${number}`.replace(/\d/g, (digit) => 'ghijklmnop'[digit]).padEnd(5, 'z');

function leak(id, { title = 'Array', at = 'window.items', name = 'open', file = 'store' }) {
  const site = { function: 'put', url: `http://h/vendor/${file}.js`, line: 5, library: true };
  const frames = [site, { function: name, url: 'http://h/app.js', line: 9 }];
  return {
    id: idOf(id),
    space: 'js',
    title,
    paths: [at],
    bytes_per_round: 100,
    parts: [{ title, path: at, site, bytes_per_round: 100 }],
    stacks: [{ count: 1, frames }],
  };
}

// Each gives the traits of leak `i` in the baseline and in the run. An edit changes every id.
const distinct = (i) => ({ title: word(i), at: word(i), name: word(i) });
const CASES = {
  'the same ids': { old: distinct },
  'edited, with one title': { old: (i) => ({ at: word(i) }), isEdited: true },
  'edited, with one path': { old: (i) => ({ title: word(i), file: word(i) }), isEdited: true },
  'edited, and all alike': { old: () => ({}), isEdited: true },
  'all new, with one path': {
    old: (i) => ({ title: `Old${i}`, file: 'old' }),
    now: (i) => ({ title: `New${i}`, file: 'new' }),
    isEdited: true,
    status: 1,
  },
  'ignored by id': { old: distinct, flag: '--ignore' },
};

/** Gives a function that runs the gate on `count` leaks, and gives its milliseconds. */
function prepare({ old, now = old, isEdited, status = 0, flag = '--baseline' }, count) {
  const numbers = Array.from({ length: count }, (_, i) => i);
  const result = (leaks) => JSON.stringify({ version: 1, leaks });
  const gate =
    flag === '--ignore'
      ? numbers.map(idOf).join('\n')
      : result(numbers.map((i) => leak(i, old(i))));
  const run = result(numbers.map((i) => leak(isEdited ? count + i : i, now(i))).reverse());
  const folder = folderWith({ gate, run });
  const args = ['leak', '--from', path.join(folder, 'run'), flag, path.join(folder, 'gate')];
  return () => {
    const start = performance.now();
    assert.equal(spawnSync(binary, args, { stdio: 'ignore' }).status, status);
    return performance.now() - start;
  };
}

console.log(`${FEW} leaks against as many -> ${MANY}: linear time is ${MANY / FEW}x`);
for (const [name, traits] of Object.entries(CASES)) {
  const [few, many] = [FEW, MANY].map((count) => prepare(traits, count));
  printComparison(name, comparisonOf(await runPairs(PAIRS, few, many)));
}
