// File descriptors that a module leaves open are found, through WASI's imports and Emscripten's.
import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { assemble } from '../../wasm/heap/modules.mjs';
import { assertNoResources, QUICK, testCases } from './resource-apps.mjs';
import { findLeaks } from './wasm-apps.mjs';

const WASI = `(module
  (import "wasi_snapshot_preview1" "path_open"
    (func $open (param i32 i32 i32 i32 i32 i64 i64 i32 i32) (result i32)))
  (import "wasi_snapshot_preview1" "sock_accept" (func $accept (param i32 i32 i32) (result i32)))
  (import "wasi_snapshot_preview1" "fd_renumber" (func $renumber (param i32 i32) (result i32)))
  (import "wasi_snapshot_preview1" "fd_close" (func $close (param i32) (result i32)))
  (memory (export "memory") 1)
  (func (export "open") (param $path i32) (result i32)
    (drop (call $open (i32.const 3) (i32.const 0) (local.get $path) (i32.const 1) (i32.const 0)
      (i64.const 0) (i64.const 0) (i32.const 0) (i32.const 64)))
    (i32.load (i32.const 64)))
  (func (export "accept") (result i32)
    (drop (call $accept (i32.const 3) (i32.const 0) (i32.const 128)))
    (i32.load (i32.const 128)))
  (func (export "renumber") (param i32 i32) (drop (call $renumber (local.get 0) (local.get 1))))
  (func (export "close") (param i32) (drop (call $close (local.get 0)))))`;

/** Takes the module and name of the imports openat, fcntl64, pipe and fd_close. */
const emscripten = (open, fcntl, pipe, close) => `(module
  (import ${open} (func $open (param i32 i32 i32 i32) (result i32)))
  (import ${fcntl} (func $fcntl (param i32 i32 i32) (result i32)))
  (import ${pipe} (func $pipe (param i32) (result i32)))
  (import ${close} (func $close (param i32) (result i32)))
  (memory (export "memory") 1)
  (func (export "open") (param $path i32) (result i32)
    (call $open (i32.const -100) (local.get $path) (i32.const 0) (i32.const 0)))
  (func (export "fcntl") (param i32 i32) (result i32)
    (call $fcntl (local.get 0) (local.get 1) (i32.const 0)))
  (func (export "pipe") (result i32 i32)
    (drop (call $pipe (i32.const 64)))
    (i32.load (i32.const 64))
    (i32.load (i32.const 68)))
  (func (export "close") (param i32) (drop (call $close (local.get 0)))))`;

const modules = {
  'wasi.wasm': assemble(WASI),
  'named.wasm': assemble(
    emscripten(
      '"env" "__syscall_openat"',
      '"env" "__syscall_fcntl64"',
      '"env" "__syscall_pipe"',
      '"wasi_snapshot_preview1" "fd_close"',
    ),
  ),
  'minified.wasm': assemble(emscripten('"a" "b"', '"a" "c"', '"a" "d"', '"a" "e"')),
};

// Neither host keeps anything for a descriptor, and neither uses a number twice, so the agent has
// to see each close. Path 0 does not exist, though WASI's result is written all the same.
const HOSTS = `let last = 3;
  async function loadWasi() {
    const give = (address) => new DataView(app.memory.buffer).setUint32(address, ++last, true);
    let reads = 0;
    const app = await load('wasi.wasm', { wasi_snapshot_preview1: {
      path_open: (...args) => (give(args[8]), args[2] ? 0 : 44),
      sock_accept: (fd, flags, result) => (give(result), 0),
      fd_renumber: () => 0,
      get fd_close() { return reads++ ? undefined : () => 0; },
    } });
    return app;
  }
  async function loadEmscripten(name) {
    const T = (fd) => ({ fd }), C = () => {}, O = (path) => { if (!path) throw { errno: 44 }; return T(++last); };
    const P = () => ({ readable_fd: ++last, writable_fd: ++last });
    const H = () => new Int32Array(app.memory.buffer);
    const b = function(a,b){try{return O(b).fd}catch(e){return-e.errno}};
    const c = function(a,b){try{switch(b){case 0:return O(1).fd;case 3:return ++last}}catch(e){return-e.errno}};
    const d = function(a){try{var b=P();H()[a>>2]=b.readable_fd;H()[a+4>>2]=b.writable_fd;return 0}catch(e){return-e.errno}};
    const e = function(a){try{var b=T(a);\nC(b);return 0}catch(e){return e.errno}};
    const app = await load(name, {
      a: { b, c, d, e },
      env: { __syscall_openat: b, __syscall_fcntl64: c, __syscall_pipe: d },
      wasi_snapshot_preview1: { fd_close: e },
    });
    return app;
  }
  const wasi = await loadWasi();
  const named = await loadEmscripten('named.wasm');
  const minified = await loadEmscripten('minified.wasm');`;

const script = (isFixed) => `${HOSTS}
  const finish = (app, ...fds) => ${isFixed} && fds.forEach((fd) => app.close(fd));
  function opensPath() { finish(wasi, wasi.open(1)); }
  function accepts() { finish(wasi, wasi.accept()); }
  function renumbers() {
    const from = wasi.open(1);
    const to = wasi.open(1);
    wasi.renumber(from, to);
    finish(wasi, to);
  }
  function opensAt() { finish(named, named.open(1)); }
  function duplicates() { finish(named, named.fcntl(1, 0)); }
  function pipes() { finish(named, ...named.pipe()); }
  function opensMinified() { finish(minified, minified.open(1)); }
  function duplicatesMinified() { finish(minified, minified.fcntl(1, 0)); }
  function pipesMinified() { finish(minified, ...minified.pipe()); }
  async function round() {
    for (const run of [opensPath, accepts, renumbers, opensAt, duplicates, pipes]) run();
    for (const run of [opensMinified, duplicatesMinified, pipesMinified]) run();
    for (const app of [wasi, named, minified]) app.open(0);
    for (const app of [named, minified]) app.fcntl(1, 3);
    (await loadWasi()).open(1);
  }`;

const TITLE = 'open file descriptors';
const SINGLES = ['opensPath', 'accepts', 'renumbers', 'opensAt', 'duplicates'];

describe('modules that leave descriptors open', () => {
  let report;
  before(async () => {
    report = await findLeaks(script(false), modules, { options: QUICK, status: 1 });
  });
  testCases(
    [
      ...[...SINGLES, 'opensMinified', 'duplicatesMinified'].map((name) => [name, TITLE, 0]),
      ...['pipes', 'pipesMinified'].map((name) => [name, TITLE, 0, 2]),
    ],
    () => report,
  );
});

test('descriptors that are closed, fail to open or go with their instance are no leak', async () => {
  const report = await findLeaks(script(true), modules, { options: QUICK });
  assertNoResources(report);
  assert.deepEqual(report.leaks, []);
});
