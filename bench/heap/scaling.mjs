// Shows that time and memory grow in step with the snapshots, and hardly with the leak roots.
// Usage: node bench/heap/scaling.mjs      (it needs 7 GB in the temporary folder)
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { folderWith, root } from '../../tests/support/wcause.mjs';
import { runPairs } from '../pairs.mjs';
import { measureWcause, printCosts } from './measure.mjs';

const RECORDS = 480_000;
const PAIRS = 3;

execFileSync('ninja', ['-C', path.join(root, 'build'), 'bench/make_snapshot'], { stdio: 'ignore' });
const folder = folderWith();

/** Writes three snapshots under `name`, and gives their size in MB with a way to analyse them. */
function prepare(name, records, roots, shared) {
  const files = [1, 2, 3].map((round) => {
    const file = path.join(folder, `${name}-${round}.heapsnapshot`);
    execFileSync(
      path.join(root, 'build/bench/make_snapshot'),
      [records, roots, shared, round, file].map(String),
    );
    return file;
  });
  // Or writing them to the disk would compete with the runs.
  execFileSync('sync', files);
  const run = () => {
    const result = measureWcause(files);
    assert.equal(result.leaks.length, roots);
    return result;
  };
  return { run, size: fs.statSync(files[2]).size / 1e6 };
}

const small = prepare('small', RECORDS, 1, 0);
for (const scale of [4, 14.5]) {
  const large = prepare('large', RECORDS * scale, 1, 0);
  const sizes = `${small.size.toFixed(0)} -> ${large.size.toFixed(0)} MB`;
  const name = `3 x ${sizes} (${(large.size / small.size).toFixed(1)}x)`;
  printCosts(name, await runPairs(PAIRS, small.run, large.run));
}

// Every root reaches all the records, which nothing else holds: the worst case for a walk from each.
const [one, many] = [prepare('small', RECORDS, 1, 1), prepare('large', RECORDS, 10_000, 1)];
printCosts('1 -> 10,000 leak roots', await runPairs(PAIRS, one.run, many.run));
