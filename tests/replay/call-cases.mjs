// Hosts that call, answer, throw and outlive traps. See recordCases.

export const CALL_CASES = {
  'imports that call back in, with several results of every type': {
    wat: `(import "env" "ask" (func $ask (param i64 f32) (result i32 i64 f32 f64)))
      (func (export "step") (param i64 f32 f64 i32 i32) (result i64 f64)
        (call $ask (local.get 0) (local.get 1))
        (call $fold64 (i64.reinterpret_f64)) (call $fold (i32.reinterpret_f32)) (call $fold64) (call $fold)
        (call $fold (local.get 4)) (global.get $checksum) (local.get 2))`,
    host: async ({ load, any, later }) => {
      const wide = () => (BigInt(any()) << 32n) | BigInt(any() >>> 0);
      const step = (depth) => app.step(BigInt(depth), Math.random(), -Math.random(), any(), any());
      const ask = (depth) => [
        depth > 0 ? Number(step(depth - 1n)[0] & 7n) : any(),
        wide(),
        -0,
        Infinity,
      ];
      const app = await load({ ask });
      for (let i = 0; i < 10; i++) await later(step(i % 4));
      return app;
    },
  },
  'NaN payloads and vectors from another instance': {
    wasmOnly: true,
    wat: `(import "env" "odd" (func $odd (param v128) (result f32 f64 v128)))
      (func (export "ask")
        (call $odd (i64x2.splat (global.get $checksum)))
        (call $fold64 (i64x2.extract_lane 1)) (call $fold64 (i64.reinterpret_f64)) (call $fold (i32.reinterpret_f32)))`,
    helper: `(func (export "odd") (param v128) (result f32 f64 v128)
      (f32.const nan:0x1234) (f64.const -nan:0x56789) (v128.not (local.get 0)))`,
    host: async ({ load, loadHelper }) => {
      const app = await load(await loadHelper());
      app.ask();
      app.ask();
      return app;
    },
  },
  'a start function that calls imports and reads what they write': {
    wat: `(import "env" "memory" (memory 1)) (import "env" "fill" (func $fill (result i32)))
      (func $begin (call $fold (call $fill)) (call $fold (i32.load (i32.const 12)))) (start $begin)`,
    host: async ({ load, any }) => {
      const memory = new WebAssembly.Memory({ initial: 1 });
      return load({ memory, fill: () => (new Int32Array(memory.buffer)[3] = any()) });
    },
  },
  'externrefs that only pass through': {
    wat: `(import "env" "swap" (func $swap (param externref) (result externref i32)))
      (table $objects (export "objects") 2 externref)
      (func (export "keep") (param externref)
        (table.set $objects (i32.const 0) (local.get 0))
        (call $swap (table.get $objects (i32.const 1))) (call $fold) (drop))`,
    host: async ({ load, any }) => {
      const app = await load({ swap: () => [{}, any()] });
      for (let i = 0; i < 5; i++) app.objects.set(1, app.keep(i % 2 ? window : null));
      return app;
    },
  },
  'externrefs that the app tests for null': {
    isRetyped: true,
    wat: `(import "env" "find" (func $find (result externref))) (import "env" "root" (global $root externref))
      (table $objects (export "objects") 1 externref) (global $last (export "last") (mut externref) (ref.null extern))
      (func (export "test") (param externref) (local externref)
        (local.set 1 (select (result externref) (call $find) (ref.null extern) (ref.is_null (local.get 0))))
        (call $fold (ref.is_null (block (result externref) (local.get 1))))
        (call $fold (ref.is_null (table.get $objects (i32.const 0))))
        (call $fold (ref.is_null (global.get $root)))
        (call $fold (ref.is_null (global.get $last))))`,
    host: async ({ load, any }) => {
      const maybe = () => [null, null, undefined, {}][any() & 3];
      const app = await load({ find: maybe, root: document });
      for (let i = 0; i < 40; i++) {
        app.objects.set(0, maybe());
        app.last.value = maybe();
        app.test(maybe());
      }
      return app;
    },
  },
  'exceptions in both directions, with and without a tag': {
    wat: `(import "env" "risk" (func $risk (param i32))) (import "env" "tag" (tag $tag (param i32 f64)))
      (memory (export "memory") 1)
      (func (export "guarded") (param i32)
        (try (do (call $risk (local.get 0)) (call $fold (i32.const 1)))
          (catch $tag (call $fold64 (i64.reinterpret_f64)) (call $fold))
          (catch_all (call $fold (i32.load (i32.const 0))))))
      (func (export "raise") (param i32) (call $fold (local.get 0)) (throw $tag (local.get 0) (f64.const 2)))`,
    host: async ({ load, any, survive }) => {
      const tag = new WebAssembly.Tag({ parameters: ['i32', 'f64'] });
      const risk = (how) => {
        new Int32Array(app.memory.buffer)[0] = any();
        if (how === 0) throw new WebAssembly.Exception(tag, [any(), Math.random()]);
        if (how === 1) throw new Error('plain');
        if (how === 2) app.raise(any());
      };
      const app = await load({ risk, tag });
      for (let i = 0; i < 12; i++) survive(() => (i % 5 ? app.guarded(i % 4) : app.raise(i)));
      return app;
    },
  },
  'exceptions that unwind an app which has no handlers': {
    addsExceptions: true,
    wat: `(import "env" "invoke" (func $invoke (result i32))) (import "env" "jump" (func $jump))
      (func (export "inner") (call $fold (i32.const 1)) (call $jump) (call $fold (i32.const 2)))
      (func (export "outer") (call $fold (call $invoke)))`,
    host: async ({ load, any, survive }) => {
      let turn = 0;
      const jump = () => {
        if (turn++ % 3) throw turn;
      };
      const app = await load({ jump, invoke: () => survive(() => app.inner() ?? any()) });
      for (let i = 0; i < 9; i++) survive(i % 2 ? app.inner : app.outer);
      return app;
    },
  },
  'traps that the host outlives, at the top and inside an import': {
    wat: `(import "env" "nest" (func $nest (result i32))) (memory (export "memory") 1)
      (table (export "table") 2 funcref) (elem (i32.const 0) $one)
      (func $one (result i32) (i32.const 1))
      (func (export "divide") (param i32)
        (call $fold (i32.load (i32.const 500)))
        (i64.store (i32.const 100) (global.get $checksum))
        (drop (memory.grow (i32.eqz (local.get 0))))
        (call $fold (i32.div_u (i32.const 77) (local.get 0))))
      (func (export "outer")
        (call $fold (call $nest)) (call $fold64 (i64.load (i32.const 100))) (call $fold (memory.size))
        (call $fold (call_indirect (result i32) (i32.const 0))))`,
    host: async ({ load, any, survive }) => {
      let turn = 0;
      const divide = () => {
        new Int32Array(app.memory.buffer)[125] = any();
        app.divide(turn++ % 3);
      };
      const app = await load({ nest: () => (turn % 2 ? divide() : survive(divide)) });
      for (let i = 0; i < 21; i++) survive(i % 4 ? app.outer : divide);
      app.divide(1);
      return app;
    },
  },
  'a stack overflow that the host outlives': {
    wat: `(import "env" "tick" (func $tick (param i64 i64 i64)))
      (func $down (export "down") (call $fold (i32.const 1)) (call $down) (call $fold (i32.const 2)))
      (func (export "after") (call $fold (i32.const 3)))`,
    host: async ({ load, survive }) => {
      const app = await load({ tick() {} });
      survive(app.down);
      app.after();
      return app;
    },
  },
  'calls that go back and forth 700 deep': {
    isLong: true,
    wat: `(import "env" "back" (func $back (param i32) (result i32)))
      (func (export "forth") (param i32) (call $fold (call $back (local.get 0))))`,
    host: async ({ load, any }) => {
      const app = await load({ back: (left) => (left && app.forth(left - 1), any()) });
      app.forth(700);
      return app;
    },
  },
  'a stack overflow in calls that go back and forth': {
    wat: `(import "env" "back" (func $back))
      (func (export "forth") (param i32) (call $fold (local.get 0)) (call $back))`,
    host: async ({ load, any, survive }) => {
      let isEndless = true;
      const app = await load({ back: () => isEndless && app.forth(any()) });
      survive(app.forth);
      isEndless = false;
      app.forth(any());
      return app;
    },
  },
  'a trap that the host outlives, and after which it only reads': {
    wat: `(func (export "fail") (param i32) (call $fold (local.get 0)) (unreachable))`,
    host: async ({ load, any, survive }) => {
      const app = await load();
      survive(() => app.fail(any()));
      return app;
    },
  },
  'two million calls to one import': {
    wat: `(import "env" "next" (func $next (param i32) (result i32)))
      (func (export "spin") (param $left i32)
        (loop $again
          (call $fold (call $next (local.get $left)))
          (br_if $again (local.tee $left (i32.sub (local.get $left) (i32.const 1))))))`,
    isLong: true,
    host: async ({ load }) => {
      const app = await load({ next: () => Math.random() * 1000 });
      app.spin(2e6);
      return app;
    },
  },
};
