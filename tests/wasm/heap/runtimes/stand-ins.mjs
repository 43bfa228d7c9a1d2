// Modules with the interface of each runtime, which count how often their collector has run.
import { assemble, build } from '../modules.mjs';

const COUNT = `(global $count (mut i32) (i32.const 0))
  (func (export "count") (result i32) (global.get $count))
  (func $collect (global.set $count (i32.add (global.get $count) (i32.const 1))))`;

const standIn = (body, imports = '') =>
  assemble(`(module ${imports}
  (memory (export "memory") 32) ${COUNT} ${body})`);

export const python = () =>
  standIn(
    `(global $lock (export "lock") (mut i32) (i32.const 1))
    (global $broken (export "broken") (mut i32) (i32.const 0))
    (func (export "Py_IsInitialized") (result i32) (i32.const 1))
    (func (export "PyGILState_Check") (result i32) (global.get $lock))
    (func (export "PyGC_Collect") (result i32)
      (call $collect) (if (global.get $broken) (then unreachable)) (i32.const 0))
    (func (export "quit") (call $exit))
    (func (export "callBack") (call $callback))`,
    '(import "env" "exit" (func $exit)) (import "env" "callback" (func $callback))',
  );

export const pythonWithoutApi = () =>
  standIn('(data (i32.const 16) "Fatal Python error: \\00PYTHONHASHSEED\\00")');

/** The text "1200" is the lambda's result, and 7 its handle. */
export const ruby = () =>
  standIn(`(data (i32.const 16) "\\07\\00\\00\\00\\00\\00\\00\\00\\20\\00\\00\\00\\04\\00\\00\\001200")
    (func (export "ruby-init: func()"))
    (func (export "cabi_realloc") (param i32 i32 i32 i32) (result i32) (i32.const 1024))
    (func (export "rb-eval-string-protect: func()") (param i32 i32) (result i32) (i32.const 16))
    (func (export "rb-intern: func()") (param i32 i32) (result i32) (i32.const 1))
    (func (export "rb-funcallv-protect: func()") (param i32 i32 i32 i32) (result i32)
      (call $collect) (i32.const 16))
    (func (export "rb-clear-errinfo: func()"))
    (func (export "rstring-ptr: func()") (param i32) (result i32) (i32.const 24))
    (func (export "cabi_post_rstring-ptr") (param i32))`);

/** It has a block with 10 slots of 24 bytes in use, and a section with 2 chunks in use. */
export const dotnet = () =>
  standIn(`(data (i32.const 16) "pinned alloc failure\\00")
    (data (i32.const 0x4000) "\\18\\00\\02\\00\\00\\00\\00\\00\\0a\\00")
    (data (i32.const 0x8000) "a block begins with no such text")
    (data (i32.const 0x100004) "\\fd\\00\\00\\00\\0c\\00\\10\\00")
    (func $perform (param i32 i32 i32 i32) (call $collect))
    (func (export "pin") (call $perform (i32.const 0) (i32.const 1) (i32.const 16) (i32.const 1)))
    (func (export "mono_wasm_load_runtime"))
    (func (export "mono_background_exec"))`);

/** "assert" is at 16, "collectgarbage" at 32 and "isrunning" at 48. */
export const lua = () =>
  standIn(`(data (i32.const 16) "assert") (data (i32.const 32) "collectgarbage")
    (data (i32.const 48) "isrunning")
    (data (i32.const 64) "\\10\\00\\00\\00\\00\\00\\00\\00\\20\\00\\00\\00\\01\\00\\00\\00")
    (data (i32.const 128) "attempt to compare two %s values\\00error in error handling\\00")
    (table 2 funcref) (elem (i32.const 1) $collectgarbage)
    (global $running (export "running") (mut i32) (i32.const 1))
    (global $function (mut i32) (i32.const 0)) (global $option (mut i32) (i32.const 0))
    (func $collectgarbage (param i32) (result i32)
      (if (i32.eqz (global.get $option)) (then (call $collect))) (i32.const 0))
    (func $open (export "lua_newstate") (param i32 i32) (result i32) (i32.const 4096))
    (func (export "luaL_newstate") (result i32) (call $open (i32.const 0) (i32.const 0)))
    (func (export "lua_close") (param i32))
    (func (export "lua_status") (param i32) (result i32) (i32.const 0))
    (func (export "lua_checkstack") (param i32 i32) (result i32) (i32.const 1))
    (func (export "lua_pushcclosure") (param i32 i32 i32) (global.set $function (local.get 1)))
    (func (export "lua_pushstring") (param i32 i32) (result i32)
      (global.set $option (local.get 1)) (local.get 1))
    (func (export "lua_pcallk") (param i32 i32 i32 i32 i32 i32) (result i32)
      (call_indirect (param i32) (result i32) (local.get 0) (global.get $function)))
    (func (export "lua_toboolean") (param i32 i32) (result i32) (global.get $running))
    (func (export "lua_settop") (param i32 i32))`);

export const quickjs = () => build('../runtimes/fixtures/quickjs.c', 'wasm32-wasi', ['-O2'], []);

export function assemblyscript(runtime) {
  const path = [...`~lib/rt/${runtime}.ts`].join('\\00');
  return standIn(`(data (i32.const 16) "${path}\\00")
    (func (export "__new") (param i32 i32) (result i32) (i32.const 1024))
    (export "__collect" (func $collect))`);
}
