// The command `instrument`.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { test } from 'node:test';
import { bodiesOf } from '../replay/support.mjs';
import { binary, folderWith, root, wcause } from '../support/wcause.mjs';
import { assemble } from './browsers.mjs';
import { moduleOf, name, sized } from './generator/binary.mjs';
import { Choices } from './generator/choices.mjs';
import { COMMON_FEATURES, generate } from './generator/module.mjs';
import { opcodes } from './generator/opcodes.mjs';

const require = createRequire(import.meta.url);
const SQL_JS = path.join(root, 'node_modules/sql.js/dist');
const sqlite = fs.readFileSync(path.join(SQL_JS, 'sql-wasm.wasm'));

function instrument(input, ...args) {
  return execFileSync(binary, ['instrument', '-', ...args], { input, maxBuffer: Infinity });
}

async function refusal(input) {
  const cwd = folderWith({ 'in.wasm': input, 'out.wasm': 'as it was' });
  const { stderr } = await wcause(['instrument', 'in.wasm', '-o', 'out.wasm'], { cwd, status: 2 });
  assert.equal(fs.readFileSync(path.join(cwd, 'out.wasm'), 'utf8'), 'as it was');
  return stderr;
}

// Node 20 lacks the second memory that replay adds; the tests in browsers cover that mode.
for (const mode of ['calls', 'heap']) {
  test(`SQLite still links and answers after --mode ${mode}`, async () => {
    const wasmBinary = instrument(sqlite, '--mode', mode);
    const [before, after] = [sqlite, wasmBinary].map((bytes) => new WebAssembly.Module(bytes));
    assert.deepEqual(WebAssembly.Module.imports(after), WebAssembly.Module.imports(before));
    const own = WebAssembly.Module.exports(after).filter(
      (each) => !each.name.startsWith('wcause:'),
    );
    assert.deepEqual(own, WebAssembly.Module.exports(before));

    // The loader remembers its first module.
    delete require.cache[`${SQL_JS}/sql-wasm.js`];
    const load = require(`${SQL_JS}/sql-wasm.js`);
    const { Database } = await load({ wasmBinary });
    assert.deepEqual(new Database().exec("select 6 * 7, upper('a')")[0].values, [[42, 'A']]);
  });
}

test('a start function still runs at instantiation, with an allocator to track too', () => {
  const starts = `(module (import "env" "begun" (func $begun)) (memory 1) (start $begun)
    (func (export "malloc") (param i32) (result i32) (i32.const 8)) (func (export "free") (param i32)))`;
  let count = 0;
  const module = new WebAssembly.Module(instrument(assemble(starts), '--mode', 'heap'));
  new WebAssembly.Instance(module, { env: { begun: () => count++ } });
  assert.equal(count, 1);
});

test('an i64 constant with bits to spare is refused', async () => {
  const global = [1, 0x7e, 0, 0x42, Array(9).fill(0x80), 0x02, 0x0b];
  assert.match(await refusal(moduleOf([[6, sized(global)]])), /at byte offset \d+/);
});

test('a constant expression that does not close with `end` is refused', async () => {
  const global = [1, 0x7f, 0, 0x41, 0, 0x18, 0];
  assert.match(await refusal(moduleOf([[6, sized(global)]])), /constant expression/);
});

test('custom sections stay, but for those that hold offsets of code', () => {
  const kept = ['dylink.0', 'name', 'producers'];
  const stale = ['.debug_line', 'sourceMappingURL', 'metadata.code.branch_hint'];
  const input = moduleOf([...kept, ...stale].map((each) => [0, sized(name(each))]));
  const module = new WebAssembly.Module(instrument(input));
  const has = (each) => WebAssembly.Module.customSections(module, each).length > 0;
  assert.deepEqual([...kept, ...stale].filter(has), kept);
});

test('the comparison after each load is hinted as seldom taken', () => {
  const IF = 0x04;
  const loads = `(module (memory (export "memory") 1)
    (func (param i32) (result i32) (i32.load8_u (i32.load offset=300 (local.get 0)))))`;
  const output = instrument(assemble(loads), '--mode', 'replay');
  const title = 'metadata.code.branch_hint';
  const hints = output.subarray(output.indexOf(title) + title.length);
  const [functions, index, count, first, , firstHint, second, , secondHint] = hints;
  assert.deepEqual([functions, index, count, firstHint, secondHint], [1, 0, 2, 0, 0]);
  const body = bodiesOf(output).subarray(1);
  assert.deepEqual([body[first], body[second]], [IF, IF]);
});

test('a module that is cut off is refused at the section that is short', async () => {
  assert.match(
    await refusal(sqlite.subarray(0, 100_000)),
    /in\.wasm: at byte offset \d+ .* code section needs/,
  );
});

test('a bad opcode deep in the code is refused at its own offset', async () => {
  const { bytes } = generate(new Choices(1), opcodes, COMMON_FEATURES);
  const listing = execFileSync('wasm-objdump', ['-d', `${folderWith({ bytes })}/bytes`]);
  const offset = parseInt([...`${listing}`.matchAll(/^ (\w+): 45 .*i32.eqz/gm)].at(-1)[1], 16);
  const broken = bytes.with(offset, 0xff);
  assert.match(await refusal(broken), new RegExp(`at byte offset ${offset} .*unknown opcode`));
});

test('text and empty files are refused as no module', async () => {
  for (const input of ['(module)', '']) assert.match(await refusal(input), /not a binary module/);
});

test('a module is not instrumented twice', async () => {
  assert.match(await refusal(instrument(sqlite)), /instrumented already/);
});
