// The modules that pages/probes.mjs uses.
import { assemble } from './browsers.mjs';

export const PROBE_FILES = {
  'app.wasm': Buffer.concat([
    assemble(
      `(module
        (import "env" "log" (func $log (param i32) (result i32)))
        (tag $oops (export "oops") (param i32))
        (memory (export "memory") 1)
        (table (export "table") 3 funcref)
        (global (export "count") (mut i32) (i32.const 7))
        (elem (i32.const 0) $add $unexported $log)
        (export "log" (func $log))
        (func $add (export "add") (export "plus") (export "7") (export "__proto__")
          (param i32 i32) (result i32) (i32.add (local.get 0) (local.get 1)))
        (func $unexported (result i32) (drop (call $add (i32.const 1) (i32.const 2))) (call $log (i32.const 1)))
        (func $outer (export "outer") (result i32) (i32.add (call $log (i32.const 0)) (call $unexported)))
        (func $crash (export "crash") (drop (call $outer)) (drop (i32.load (i32.const -1))))
        (func $raise (export "raise") (throw $oops (i32.const 5)))
        (func $forever (export "forever") (call $forever)))`,
      '--debug-names',
    ),
    Buffer.from('\0\x08\x04note123', 'latin1'),
  ]),
  'start.wasm': assemble(`(module
    (import "env" "log" (func $log (param i32) (result i32)))
    (func $start (if (call $log (i32.const 9)) (then unreachable))) (start $start))`),
  'strings.wasm': assemble(`(module
    (import "wasm:js-string" "length" (func $length (param externref) (result i32)))
    (import "text" "hello" (global $hello externref))
    (func (export "size") (result i32) (call $length (global.get $hello))))`),
  // Calls a function that it lacks, which a rewriting adds.
  'invalid.wasm': assemble('(module (func (export "f") (call 3)))', '--no-check'),
  'untyped.wasm': assemble('(module (func (export "f") (result i32) (f32.const 1)))', '--no-check'),
};
