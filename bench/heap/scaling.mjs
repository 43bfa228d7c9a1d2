// Shows that time and memory grow in step with the snapshots, and hardly with the leak roots.
// Usage: node bench/heap/scaling.mjs      (it needs 5 GB in the temporary folder)
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { folderWith, root } from '../../tests/support/wcause.mjs';
import { measureWcause, summary } from './measure.mjs';

const RECORDS = 480_000;

execFileSync('ninja', ['-C', path.join(root, 'build'), 'bench/make_snapshot'], { stdio: 'ignore' });
const folder = folderWith();

function run(records, roots, shared, runs) {
  const files = [1, 2, 3].map((round) => {
    const file = path.join(folder, `${round}.heapsnapshot`);
    execFileSync(
      path.join(root, 'build/bench/make_snapshot'),
      [records, roots, shared, round, file].map(String),
    );
    return file;
  });
  // Or writing them to the disk would compete with the runs.
  execFileSync('sync', files);
  const result = measureWcause(files, runs);
  assert.equal(result.leaks.length, roots);
  return { ...result, size: fs.statSync(files[2]).size / 1e6 };
}

let first;
for (const scale of [1, 4, 14.5]) {
  const result = run(RECORDS * scale, 1, 0, 3);
  first ??= result;
  const perByte = (name) => (result[name] / result.size / (first[name] / first.size)).toFixed(2);
  console.log(
    `3 x ${result.size.toFixed(0)} MB: ${summary(result)};`,
    `for each byte, ${perByte('seconds')}x the time and ${perByte('megabytes')}x the memory of the first`,
  );
}

// Every root reaches all the records, which nothing else holds: the worst case for a walk from each.
const [one, many] = [1, 10_000].map((roots) => run(RECORDS, roots, 1, 3));
console.log(
  `LeakShare of ${RECORDS.toLocaleString('en-US')} shared records: one root ${summary(one)},`,
  `10,000 roots ${summary(many)}: ${(many.seconds / one.seconds).toFixed(2)}x`,
);
