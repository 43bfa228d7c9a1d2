// Compares `wcause why` on a large trace with decompressing that trace, and nothing more.
// Usage: node bench/causal/load.mjs [EVENTS...]      (default: a million, and ten million)
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { binary, folderWith, root } from '../../tests/support/wcause.mjs';

const RUNS = 5;
const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [1e6, 1e7];

function milliseconds(program, ...args) {
  const start = performance.now();
  execFileSync(program, args, { stdio: ['ignore', 'ignore', 'inherit'] });
  return performance.now() - start;
}

const median = (numbers) => numbers.sort((a, b) => a - b)[numbers.length >> 1];

execFileSync('ninja', ['-C', path.join(root, 'build'), 'bench/make_trace'], { stdio: 'ignore' });
const trace = path.join(folderWith(), 'trace.bin');
for (const events of sizes) {
  execFileSync(path.join(root, 'build/bench/make_trace'), [String(events), trace]);
  const runs = Array.from({ length: RUNS }, () => ({
    zstd: milliseconds('zstd', '--decompress', '--stdout', '--quiet', trace),
    why: milliseconds(binary, 'why', trace, 'mark:end'),
  }));
  const [zstd, why] = ['zstd', 'why'].map((name) => median(runs.map((run) => run[name])));
  console.log(
    `${events.toLocaleString('en-US')} events, ${(fs.statSync(trace).size / 1e6).toFixed(0)} MB:`,
    `zstd ${zstd.toFixed(0)} ms, why ${why.toFixed(0)} ms: ${(why / zstd).toFixed(2)}x;`,
    `${((why * 1e6) / events).toFixed(0)} ns an event`,
  );
}
