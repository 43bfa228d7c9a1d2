// Rewriting a large module, against wasm-opt reading and writing it with no passes:
// node bench/wasm/rewrite.mjs [MODULE.wasm]. It needs Debian's binaryen.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { findProgram } from '../../tests/support/site.mjs';
import { binary, folderWith } from '../../tests/support/wcause.mjs';

const RUNS = 3;

function duckDb() {
  const here = fileURLToPath(new URL('.', import.meta.url));
  const file = path.join(here, 'node_modules/@duckdb/duckdb-wasm/dist/duckdb-eh.wasm');
  if (!fs.existsSync(file)) execFileSync('npm', ['ci'], { cwd: here, stdio: 'ignore' });
  return file;
}

function milliseconds(program, args) {
  const start = performance.now();
  execFileSync(program, args);
  return performance.now() - start;
}

const input = process.argv[2] ?? duckDb();
const output = ['-o', path.join(folderWith(), 'out.wasm')];
console.log(`${path.basename(input)}, ${(fs.statSync(input).size / 1e6).toFixed(1)} MB`);

// We do not check types, so wasm-opt is spared that too.
const peer = milliseconds(findProgram('wasm-opt'), [
  input,
  '--all-features',
  '--no-validation',
  ...output,
]);
console.log(`${'wasm-opt, no passes'.padEnd(26)} ${peer.toFixed(0).padStart(6)} ms`);
for (const mode of ['calls', 'heap', 'replay']) {
  const args = ['instrument', input, '--mode', mode, ...output];
  const ours = Math.min(...Array.from({ length: RUNS }, () => milliseconds(binary, args)));
  const label = `instrument --mode ${mode}`.padEnd(26);
  console.log(`${label} ${ours.toFixed(0).padStart(6)} ms  ${(peer / ours).toFixed(1)}x faster`);
}
