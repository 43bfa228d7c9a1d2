// Compares `wcause why` on a large trace with decompressing that trace, and nothing more.
// Usage: node bench/causal/load.mjs [EVENTS...]      (default: a million, and ten million)
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { binary, folderWith, root, wcause } from '../../tests/support/wcause.mjs';
import { comparisonOf, printComparison, runPairs } from '../pairs.mjs';

const PAIRS = 5;
/** No event's records take less. */
const LEAST_BYTES = 10;
const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [1e6, 1e7];

function milliseconds(program, ...args) {
  const start = performance.now();
  execFileSync(program, args, { stdio: ['ignore', 'ignore', 'inherit'] });
  return performance.now() - start;
}

execFileSync('ninja', ['-C', path.join(root, 'build'), 'bench/make_trace'], { stdio: 'ignore' });
const trace = path.join(folderWith(), 'trace.bin');
for (const events of sizes) {
  execFileSync(path.join(root, 'build/bench/make_trace'), [String(events), trace]);
  const unpacked = execFileSync('sh', ['-c', 'zstd -dcq "$0" | wc -c', trace]);
  assert.ok(Number(unpacked) > LEAST_BYTES * events, 'zstd did not unpack the whole trace');
  const { stdout } = await wcause(['why', trace, 'mark:end']);
  const event = Number(stdout.match(/(?<=^#)\d+/gm)?.at(-1));
  assert.ok(event > 0.99 * events, 'wcause did not load the whole trace');
  const pairs = await runPairs(
    PAIRS,
    () => milliseconds('zstd', '--decompress', '--stdout', '--quiet', trace),
    () => milliseconds(binary, 'why', trace, 'mark:end'),
  );
  const megabytes = (fs.statSync(trace).size / 1e6).toFixed(0);
  const name = `${events.toLocaleString('en-US')} events, ${megabytes} MB: zstd -> why`;
  printComparison(name, comparisonOf(pairs), { atMost: 5 });
}
