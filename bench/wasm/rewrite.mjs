// Rewriting a large module, against wasm-opt reading and writing it with no passes:
// node bench/wasm/rewrite.mjs [MODULE.wasm]. It needs Debian's binaryen.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { findProgram } from '../../tests/support/site.mjs';
import { binary, folderWith } from '../../tests/support/wcause.mjs';
import { comparisonOf, printComparison, runPairs } from '../pairs.mjs';

const PAIRS = 3;
const AIMS = { calls: undefined, heap: { atLeast: 10 }, replay: undefined };

function duckDb() {
  const here = fileURLToPath(new URL('.', import.meta.url));
  const file = path.join(here, 'node_modules/@duckdb/duckdb-wasm/dist/duckdb-eh.wasm');
  if (!fs.existsSync(file)) execFileSync('npm', ['ci'], { cwd: here, stdio: 'ignore' });
  return file;
}

const exportsOf = (file) =>
  WebAssembly.Module.exports(new WebAssembly.Module(fs.readFileSync(file))).map(({ name }) => name);

const input = process.argv[2] ?? duckDb();
const output = path.join(folderWith(), 'out.wasm');
const wanted = exportsOf(input);

function milliseconds(program, args) {
  fs.rmSync(output, { force: true });
  const start = performance.now();
  execFileSync(program, [...args, '-o', output], { stdio: 'pipe' });
  return performance.now() - start;
}

// Not every Node can compile the two memories of a module for replay.
function rewrite(mode) {
  const ms = milliseconds(binary, ['instrument', input, '--mode', mode]);
  assert.ok(fs.statSync(output).size > fs.statSync(input).size, 'wcause added nothing');
  return ms;
}

// We do not check types, so wasm-opt is spared that too.
function copy() {
  const ms = milliseconds(findProgram('wasm-opt'), [input, '--all-features', '--no-validation']);
  assert.deepEqual(exportsOf(output), wanted, 'wasm-opt wrote another module');
  return ms;
}

console.log(`${path.basename(input)}, ${(fs.statSync(input).size / 1e6).toFixed(1)} MB`);
for (const [mode, aim] of Object.entries(AIMS)) {
  const pairs = await runPairs(PAIRS, () => rewrite(mode), copy);
  printComparison(`instrument --mode ${mode} -> wasm-opt`, comparisonOf(pairs), aim);
}
