// Hosts that change an instance's memories, globals and tables. See recordCases.

export const STATE_CASES = {
  'writes of every width, read forwards and backwards': {
    wat: `(memory (export "memory") 1) (data (i32.const 8) "initial data")
      (func (export "read") (param $at i32)
        (call $fold (i32.load8_s offset=300 (local.get $at)))
        (call $fold (i32.load16_u offset=150 (local.get $at)))
        (call $fold (i32.reinterpret_f32 (f32.load offset=70 (local.get $at))))
        (call $fold64 (i64.reinterpret_f64 (f64.load offset=1 (local.get $at))))
        (call $fold64 (i64.load32_s (local.get $at)))
        (i64.store offset=2 (local.get $at) (global.get $checksum)))`,
    host: async ({ load, any, later }) => {
      const app = await load();
      const bytes = new Uint8Array(app.memory.buffer);
      for (let i = 0; i < 300; i++) {
        for (let j = any() & 15; j > 0; j--) bytes[any() & 511] = any();
        app.read(any() & 127);
        if (i % 100 === 0) await later();
      }
      return app;
    },
  },
  'a write beside bytes that the app has changed since it was called': {
    wat: `(memory (export "memory") 1)
      (func (export "mix") (param i32)
        (call $fold (i32.load8_u (i32.const 1)))
        (i32.store8 (i32.const 1) (local.get 0))
        (call $fold (i32.load8_u (i32.const 0)))
        (call $fold (i32.load8_u (i32.const 2))))`,
    host: async ({ load }) => {
      const app = await load();
      const bytes = new Uint8Array(app.memory.buffer);
      for (let i = 1; i < 9; i++) app.mix((bytes[0] = bytes[2] = i));
      return app;
    },
  },
  'an imported memory that is larger than declared, and full already': {
    wat: `(import "env" "memory" (memory 1)) (import "env" "base" (global $base i32))
      (data (global.get $base) "placed")
      (func (export "read") (param i32) (call $fold64 (i64.load (local.get 0))) (call $fold (memory.size)))`,
    host: async ({ load }) => {
      const memory = new WebAssembly.Memory({ initial: 3 });
      crypto.getRandomValues(new Uint8Array(memory.buffer, 2 << 16, 64));
      const app = await load({ memory, base: (2 << 16) + 5 });
      for (let i = 0; i < 8; i++) app.read((2 << 16) + 4 * i);
      return app;
    },
  },
  'growth by both sides, inside an import, and past a maximum that the module does not declare': {
    wat: `(import "env" "memory" (memory 1)) (import "env" "more" (func $more (result i32)))
      (func (export "grow") (param i32)
        (call $fold (memory.grow (local.get 0)))
        (call $fold (i32.load (call $more)))
        (call $fold (memory.size)))`,
    host: async ({ load, any }) => {
      const memory = new WebAssembly.Memory({ initial: 1, maximum: 9 });
      const more = () => {
        const at = memory.grow(1) << 16;
        new Int32Array(memory.buffer, at)[0] = any();
        return at;
      };
      const app = await load({ memory, more });
      [1, 20, 0, 7, 2].forEach((pages) => app.grow(pages));
      return app;
    },
  },
  'a memory that starts with no pages': {
    wat: `(import "env" "ask" (func $ask (result i32))) (memory (export "memory") 0)
      (func (export "ask") (call $fold (call $ask)) (call $fold (memory.size)))
      (func (export "read") (call $fold64 (i64.load (i32.const 0))))`,
    host: async ({ load, any }) => {
      const app = await load({ ask: any });
      for (let i = 0; i < 3000; i++) app.ask();
      app.memory.grow(1);
      crypto.getRandomValues(new Uint8Array(app.memory.buffer, 0, 8));
      app.read();
      return app;
    },
  },
  'SIMD loads, lanes and stores': {
    wat: `(memory (export "memory") 1)
      (func $all (param v128)
        (call $fold64 (i64x2.extract_lane 0 (local.get 0))) (call $fold64 (i64x2.extract_lane 1 (local.get 0))))
      (func (export "read") (param $at i32)
        (call $all (v128.load (local.get $at)))
        (call $all (v128.load16_splat offset=200 (local.get $at)))
        (call $all (v128.load8x8_s offset=400 (local.get $at)))
        (call $all (v128.load32_lane offset=600 2 (local.get $at) (v128.load64_zero offset=800 (local.get $at))))
        (v128.store16_lane offset=1 3 (local.get $at) (i64x2.splat (global.get $checksum)))
        (v128.store offset=390 (local.get $at) (i64x2.splat (global.get $checksum))))`,
    host: async ({ load, any }) => {
      const app = await load();
      for (let i = 0; i < 200; i++) {
        for (let j = 0; j < 4; j++) new Uint8Array(app.memory.buffer)[(any() >>> 0) % 840] = any();
        app.read(any() & 15);
      }
      return app;
    },
  },
  'bulk memory that copies what the host wrote': {
    wat: `(memory (export "memory") 1) (data $text "passive bytes")
      (func (export "move") (param i32)
        (memory.copy (i32.const 4000) (i32.const 3) (i32.const 1000))
        (memory.copy (i32.const 5) (i32.const 0) (i32.const 40))
        (memory.fill (i32.const 100) (local.get 0) (i32.const 9))
        (memory.init $text (i32.const 200) (i32.const 1) (i32.const 8))
        (call $fold64 (i64.load (i32.const 4995))) (call $fold64 (i64.load (i32.const 4095)))
        (call $fold64 (i64.load (i32.const 204))) (call $fold64 (i64.load (i32.const 40))))`,
    host: async ({ load, any }) => {
      const app = await load();
      for (let i = 0; i < 20; i++) {
        crypto.getRandomValues(
          new Uint8Array(app.memory.buffer, i % 2 ? 0 : 990, i % 2 ? 300 : 20),
        );
        app.move(any());
      }
      return app;
    },
  },
  'atomics on a shared memory that no other thread can have': {
    wat: `(import "env" "memory" (memory 1 2 shared))
      (func (export "add") (param i32)
        (call $fold (i32.atomic.rmw.add (i32.const 0) (local.get 0)))
        (call $fold (i32.atomic.rmw8.cmpxchg_u (i32.const 200) (i32.const 1) (local.get 0)))
        (call $fold64 (i64.atomic.load (i32.const 400))))`,
    host: async ({ load, any }) => {
      const memory = new WebAssembly.Memory({ initial: 1, maximum: 2, shared: true });
      const app = await load({ memory });
      for (let i = 0; i < 30; i++) {
        new Int32Array(memory.buffer)[50 * (i % 3)] = any() & 257;
        app.add(any());
      }
      return app;
    },
  },
  'globals of every type, imported and exported': {
    wat: `(import "env" "fixed" (global $fixed f64)) (import "env" "shared" (global $shared (mut i64)))
      (global $copy f64 (global.get $fixed))
      (global $own (export "own") (mut f32) (f32.const 1))
      (func (export "read")
        (call $fold64 (i64.reinterpret_f64 (global.get $copy)))
        (call $fold64 (global.get $shared))
        (call $fold (i32.reinterpret_f32 (global.get $own)))
        (global.set $shared (i64.const 5)))`,
    host: async ({ load, any, later }) => {
      const shared = new WebAssembly.Global({ value: 'i64', mutable: true }, BigInt(any()));
      const app = await load({ fixed: Math.random(), shared });
      for (let i = 0; i < 20; i++) {
        app.read();
        if (i % 2) shared.value = BigInt(any()) << 32n;
        if (i % 3) app.own.value = i % 5 ? -0 : Math.random();
        if (i % 7 === 0) await later();
      }
      return app;
    },
  },
  'a table that the host fills, grows and calls through': {
    wat: `(import "env" "ask" (func $ask (result i32)))
      (table (export "table") 3 funcref) (elem (i32.const 0) $hidden $ask $one)
      (func $hidden (result i32) (call $fold (i32.const 99)) (i32.const 3))
      (func $one (export "one") (result i32) (i32.const 1))
      (func (export "call") (param i32) (call $fold (call_indirect (result i32) (local.get 0))))`,
    host: async ({ load, any }) => {
      const app = await load({ ask: any });
      const { table } = app;
      for (let i = 0; i < 40; i++) {
        const pick = () => (any() >>> 0) % table.length;
        if (i % 10 === 0) table.grow(2, table.get(i / 10));
        table.set(pick(), i % 4 ? table.get(pick()) : app.one);
        table.get(pick())();
        app.call(pick());
      }
      return app;
    },
  },
  "another instance's functions in a shared table and memory": {
    wat: `(import "env" "table" (table 2 funcref)) (import "env" "memory" (memory 1))
      (elem (i32.const 0) $own)
      (func $own (param i32) (result i32) (i32.store (i32.const 4) (local.get 0)) (i32.const 8))
      (func (export "call") (param i32 i32)
        (call $fold (call_indirect (param i32) (result i32) (local.get 1) (local.get 0)))
        (call $fold64 (i64.load (i32.const 0))))
      (func (export "tail") (result i32) (return_call_indirect (param i32) (result i32) (i32.const 1) (i32.const 1)))`,
    helper: `(import "env" "table" (table 2 funcref)) (import "env" "memory" (memory 1))
      (import "env" "ask" (func $ask (param i32) (result i32))) (elem (i32.const 1) $theirs) (elem declare func $ask)
      (func $theirs (param i32) (result i32)
        (i32.store (i32.const 0) (call $ask (local.get 0)))
        (call_indirect (param i32) (result i32) (call $ask (i32.const 0)) (i32.const 0)))
      (func (export "swap") (table.set 0 (i32.const 1) (ref.func $ask)))`,
    host: async ({ load, loadHelper, any }) => {
      const table = new WebAssembly.Table({ element: 'anyfunc', initial: 2 });
      const env = { table, memory: new WebAssembly.Memory({ initial: 1 }), ask: any };
      const app = await load(env);
      const helper = await loadHelper(env);
      for (let i = 0; i < 10; i++) app.call(i % 2, app.tail());
      helper.swap();
      app.call(1, 0);
      return app;
    },
  },
  'table instructions, and functions as values': {
    wat: `(import "env" "pick" (func $pick (result funcref)))
      (table $private 2 funcref) (table $open (export "table") 1 4 funcref)
      (global $hook (export "hook") (mut funcref) (ref.null func))
      (func (export "five") (result i32) (i32.const 5))
      (func (export "use") (param funcref)
        (table.set $private (i32.const 0) (local.get 0))
        (table.fill $private (i32.const 1) (call $pick) (i32.const 1))
        (call $fold (table.grow $open (global.get $hook) (i32.const 1)))
        (call $fold (call_indirect $private (result i32) (i32.const 0)))
        (call $fold (call_indirect $private (result i32) (i32.const 1)))
        (call $fold (call_indirect $open (result i32) (i32.sub (table.size $open) (i32.const 1)))))`,
    helper: `(import "env" "ask" (func $ask (result i32))) (export "ask" (func $ask))`,
    host: async ({ load, loadHelper, any }) => {
      const { ask } = await loadHelper({ ask: any });
      const either = () => (any() & 1 ? ask : app.five);
      const app = await load({ pick: either });
      app.table.grow(1);
      for (let i = 0; i < 12; i++) {
        app.hook.value = i % 2 ? ask : app.five;
        app.use(either());
      }
      return app;
    },
  },
  'a 64-bit memory, and a second one': {
    browserOnly: true,
    wat: `(memory $wide (export "wide") i64 1) (memory $narrow (export "narrow") 1)
      (func (export "read") (param i64)
        (call $fold64 (i64.load $wide offset=3 (local.get 0)))
        (memory.copy $wide $wide (i64.const 9) (local.get 0) (i64.const 20))
        (call $fold (i32.load $narrow (i32.const 2)))
        (call $fold64 (memory.grow $wide (i64.const 1))))`,
    host: async ({ load }) => {
      const app = await load();
      for (let i = 0; i < 3; i++) {
        const at = Number(app.wide.grow(1n)) << 16;
        crypto.getRandomValues(new Uint8Array(app.wide.buffer, at, 30));
        crypto.getRandomValues(new Uint8Array(app.narrow.buffer, 0, 9));
        app.read(BigInt(at));
      }
      return app;
    },
  },
};
