// `wcause inspect`: the allocator is found with every name hidden, and never made up.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { folderWith, root, wcause, wcauseJson } from '../../support/wcause.mjs';
import { appModule, assemble, functionIndices, ownAllocatorModule, without } from './modules.mjs';

const CUSTOM_AND_EXPORTS = [0, 7];

async function allocatorOf(file, ...options) {
  return (await wcauseJson(['inspect', file, ...options])).allocator;
}

for (const level of ['-O0', '-O2']) {
  test(`finds dlmalloc's own functions in a stripped module built with ${level}`, async () => {
    const module = appModule(level);
    const truth = functionIndices(module);
    const names = Object.fromEntries(Object.entries(truth).map(([name, index]) => [index, name]));
    const allocator = await allocatorOf(without(module, CUSTOM_AND_EXPORTS));
    assert.equal(allocator.kind, 'dlmalloc');
    assert.equal(allocator.found_by, 'trial');
    assert.equal(names[allocator.malloc[0]], 'dlmalloc');
    assert.equal(names[allocator.free[0]], 'dlfree');
    assert.equal(names[allocator.memalign[0]], 'internal_memalign');
    assert.equal(allocator.realloc.length, 1);
    for (const role of ['malloc', 'free', 'realloc', 'calloc', 'memalign']) {
      for (const index of allocator[role]) assert.match(names[index], new RegExp(role));
    }
  });
}

for (const options of [{}, { bits: 64 }, { shared: true }, { throughTable: true }]) {
  test(`finds an allocator of unknown make behind its wrappers, with ${JSON.stringify(options)}`, async () => {
    const module = ownAllocatorModule(options);
    const truth = functionIndices(module);
    const allocator = await allocatorOf(without(module));
    assert.equal(allocator.kind, 'other');
    assert.deepEqual(allocator.malloc, [truth.heap_get, truth.get, truth.get_with_room]);
    assert.deepEqual(allocator.free, [truth.heap_put, truth.put]);
  });
}

test('what cuts its block from a larger one is hooked, and no mere wrapper', async () => {
  const { stdout } = await wcause(['inspect', ownAllocatorModule()]);
  assert.match(stdout, / get +\(a wrapper\)$/m);
  assert.match(stdout, / get_with_room$/m);
});

test("finds in sql.js the functions that its glue calls malloc and free, and not SQLite's", async () => {
  const dist = path.join(root, 'node_modules/sql.js/dist');
  const glue = fs.readFileSync(path.join(dist, 'sql-wasm.js'), 'utf8');
  const file = path.join(dist, 'sql-wasm.wasm');
  const truth = functionIndices(file);
  const bound = (name) => truth[glue.match(new RegExp(`\\._${name}=[^;]*?\\w\\.(\\w+)\\)\\(`))[1]];
  const { allocator, toolchain } = await wcauseJson(['inspect', without(file, CUSTOM_AND_EXPORTS)]);
  assert.equal(toolchain, 'Emscripten');
  assert.deepEqual([allocator.malloc, allocator.free], [[bound('malloc')], [bound('free')]]);
});

const BUMP = `(memory 1) (global $top (mut i32) (i32.const 1024))
  (func $take (export "take") (param i32) (result i32) (local i32)
    (drop (memory.size))
    (local.set 1 (i32.add (global.get $top) (i32.const 8)))
    (global.set $top (i32.and (i32.add (i32.add (local.get 1) (local.get 0)) (i32.const 7)) (i32.const -8)))
    (local.get 1))`;

test('takes neither a reset nor an endless loop for a free', async () => {
  const module = assemble(`(module ${BUMP}
    (func (export "reset") (param i32) (global.set $top (i32.const 1024)))
    (func (export "spin") (param i32) (loop (br 0)))
    (func $recurse (export "recurse") (param i32) (call $recurse (local.get 0))))`);
  const result = await wcauseJson(['inspect', module]);
  assert.equal(result.allocator, null);
  assert.match(result.no_allocator_because, /--malloc/);
});

test('trusts the usual names where trials show nothing, and follows an export that forwards', async () => {
  const module = assemble(`(module ${BUMP}
    (func (export "malloc") (param i32) (result i32) (call $take (local.get 0)))
    (func (export "free") (param i32)))`);
  const allocator = await allocatorOf(module);
  assert.deepEqual([allocator.found_by, allocator.malloc, allocator.free], ['name', [1, 0], [2]]);
});

test('says why Go, a side module and a module without memory have none', async () => {
  const why = async (file) => (await wcauseJson(['inspect', file])).no_allocator_because;
  const go = assemble('(module (import "gojs" "runtime.wasmExit" (func)) (memory 1))');
  assert.match(await why(go), /garbage collector/);
  assert.match(await why(assemble('(module)')), /no linear memory/);
  const side = assemble('(module (import "env" "memory" (memory 1)))');
  fs.appendFileSync(side, '\x00\x09\x08dylink.0');
  assert.match(await why(side), /side module/);
});

test('takes the functions that the user names, by name, export or index', async () => {
  const module = ownAllocatorModule({ fixedArena: true });
  const truth = functionIndices(module);
  assert.equal(await allocatorOf(module), null);
  const allocator = await allocatorOf(
    module,
    '--malloc',
    'get',
    '--free',
    `${truth.heap_put}(_, pointer)`,
  );
  assert.deepEqual(
    [allocator.found_by, allocator.malloc, allocator.free],
    ['user', [truth.get], [truth.heap_put]],
  );
});

test('refuses names that do not fit, and says what to try', async () => {
  const module = ownAllocatorModule({ fixedArena: true });
  const refusals = [
    [['--malloc', 'get'], /both --malloc and --free/],
    [['--malloc', 'absent', '--free', 'put'], /--malloc absent: .*no function/],
    [['--malloc', '99999999999999999999', '--free', 'put'], /no function/],
    [['--malloc', 'put', '--free', 'put'], /does not fit.*"put\(_,size\)"/],
    [['--malloc', 'get(bytes)', '--free', 'put'], /"bytes" is none of size/],
    [['--malloc', 'get(_)', '--free', 'put'], /must be the size/],
    [['--malloc', 'get', '--free', 'put(pointer'], /expected a name/],
  ];
  for (const [options, message] of refusals) {
    assert.match((await wcause(['inspect', module, ...options], { status: 2 })).stderr, message);
  }
});

test('describes features, memories and debug info', async () => {
  const module = ownAllocatorModule({ shared: true });
  const result = await wcauseJson(['inspect', module]);
  assert.ok(result.features.includes('atomics'));
  assert.deepEqual(result.memories, [
    { initial_pages: 16, maximum_pages: 1024, memory64: false, shared: true, imported: true },
  ]);
  assert.deepEqual(result.debug_info, {
    names: true,
    dwarf: false,
    external_dwarf: null,
    source_map: null,
  });
  assert.match((await wcause(['inspect', module])).stdout, /malloc +\d+\(_,size\) +heap_get\n/);
});

test('keeps text from the module from acting on the terminal', async () => {
  const module = assemble('(module)');
  fs.appendFileSync(module, '\x00\x17\x10sourceMappingURL\x05\x1b[2Jx');
  const { stdout } = await wcause(['inspect', module]);
  assert.match(stdout, /source map at .*\[2Jx/);
  assert.ok(!stdout.includes('\x1b'));
});

test('gives the byte offset of a malformed module', async () => {
  const bytes = fs.readFileSync(assemble('(module (func (nop)))'));
  const at = bytes.indexOf(Buffer.from([0x00, 0x01, 0x0b])) + 1;
  bytes[at] = 0xff;
  const file = path.join(folderWith({ 'bad.wasm': bytes }), 'bad.wasm');
  const { stderr } = await wcause(['inspect', file], { status: 2 });
  assert.match(stderr, new RegExp(`bad.wasm.*(\\b${at}\\b|0x${at.toString(16)})`));
});
