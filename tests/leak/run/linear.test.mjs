// `wcause leak` on linear memory, tables, instances and workers, in a real browser.
import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { appModule, assemble, ownAllocatorModule, without } from '../../wasm/heap/modules.mjs';
import { findLeaks, functionsOf, leakOf, LOAD_APP, NODE_BYTES } from './wasm-apps.mjs';
import { outsideJavaScript } from './wasm-apps.mjs';

describe('a stripped module that leaks in several ways', () => {
  let report;
  before(async () => {
    const script = `${LOAD_APP}
      app.fill_table();
      const wrappers = [];
      function forget() { for (let i = 0; i < 3; i++) app.lose(); }
      function forgetAligned() { app.lose_aligned(); }
      function collect() { app.remember(); app.remember(); }
      function link() { app.chain(); }
      function log() { app.append(1000); }
      function wrap() { wrappers.push({ address: app.make() }); }
      function borrow() { app.drop(app.make()); }
      function stumble() { try { app.lose_and_throw(); } catch {} }
      function recurse() { app.lose_deeper(); }
      function needle() {
        for (let i = 0; i < 3000; i++) app.free(app.malloc(48));
        keepOne();
      }
      function keepOne() { app.malloc(44); }
      const { enqueue } = await import('./node_modules/queue/index.js');
      function defer() { return enqueue(app.lose_aligned); }
      async function round() {
        await defer();
        for (const step of [forget, forgetAligned, collect, link, log, wrap, borrow, stumble, recurse, needle]) step();
        app.churn(500);
      }`;
    const module = without(appModule('-O2', ['-Wl,--export=malloc,--export=free']));
    const files = {
      'node_modules/queue/index.js':
        'export function enqueue(job) { Promise.resolve().then(() => job()); }',
    };
    const options = ['--extra-rounds', '26'];
    report = await findLeaks(script, { 'app.wasm': module }, { files, options, status: 1 });
  });

  test('has one entry for each defect, and none for what is freed', () => {
    assert.equal(outsideJavaScript(report).length, 10);
    assert.ok(!report.leaks.flatMap(functionsOf).includes('borrow'));
    assert.deepEqual(report.warnings, []);
  });

  test('lost blocks have their rate, contents, stacks and cause', () => {
    const leak = leakOf(report, 'forget');
    assert.equal(leak.space, 'wasm');
    assert.equal(leak.title, 'lost blocks');
    assert.equal(leak.items_per_round, 6);
    assert.equal(leak.bytes_per_round, 3 * (NODE_BYTES + 48));
    assert.equal(leak.leak_share, leak.measurements.at(-1).bytes);
    assert.match(leak.preview, /"a greeting that nobody frees"/);
    assert.equal(leak.stacks.length, 2);
    for (const { frames, cause } of leak.stacks) {
      assert.equal(frames[0].module, 'app.wasm');
      assert.ok(cause.some(({ label }) => label === 'click on button#go'));
    }
  });

  test("what a library does later is traced to the app's call", () => {
    assert.deepEqual(functionsOf(leakOf(report, 'defer')).slice(-4, -1), [
      'enqueue',
      'defer',
      'round',
    ]);
  });

  test('an aligned block counts once', () => {
    assert.equal(leakOf(report, 'forgetAligned').items_per_round, 1);
  });

  test('a container, a list and a wrapper are told apart', () => {
    assert.match(leakOf(report, 'collect').title, /growing container/);
    assert.match(leakOf(report, 'link').title, /linked structure/);
    assert.match(leakOf(report, 'link').paths[0], /static data/);
    assert.match(leakOf(report, 'wrap').title, /JavaScript wrappers/);
    assert.match(leakOf(report, 'wrap').paths[0], /wrappers\[\*\]\.address/);
  });

  test('a buffer that doubles is a leak', () => {
    const leak = leakOf(report, 'log');
    assert.match(leak.title, /resized/);
    assert.ok(Math.abs(leak.bytes_per_round - 1000) < 10, `${leak.bytes_per_round}`);
  });

  test('exceptions, ever deeper recursion and thousands of innocent calls hide nothing', () => {
    assert.equal(leakOf(report, 'stumble').items_per_round, 2);
    assert.equal(leakOf(report, 'recurse').bytes_per_round, 304);
    assert.equal(leakOf(report, 'keepOne').bytes_per_round, 48);
  });
});

const GROWING_MEMORY = `(module (memory 1) (func $more (export "more") (drop (memory.grow (i32.const 1)))))`;

test('caches, finalizers, replaced blocks and a restored memory are no leaks; an unseen heap is named', async () => {
  const script = `${LOAD_APP}
    const restored = await load('restored.wasm', { host: { fail() {} } });
    const saved = new Uint8Array(restored.memory.buffer).slice();
    await load('unseen.wasm');
    const finalizer = new FinalizationRegistry(app.drop);
    let current = 0;
    async function round() {
      app.cache();
      app.churn(200);
      finalizer.register({}, app.make());
      app.drop(current);
      current = app.make();
      for (let i = 0; i < 3; i++) restored.lose();
      new Uint8Array(restored.memory.buffer).fill(0).set(saved);
      await load('unseen.wasm');
      new Worker('idle.js').terminate();
      await new Promise((resolve) => (new Worker('closing.js').onmessage = resolve));
    }`;
  const app = appModule();
  const modules = {
    'app.wasm': app,
    'restored.wasm': without(app),
    'unseen.wasm': assemble(GROWING_MEMORY),
  };
  const files = { 'idle.js': '', 'closing.js': 'postMessage(0); close();' };
  const report = await findLeaks(script, modules, { files });
  assert.deepEqual(report.leaks, []);
  assert.match(report.warnings.join('\n'), /blocks were not tracked in the memory of unseen\.wasm/);
  const tracked = Object.fromEntries(report.heaps.map(({ name, tracked }) => [name, tracked]));
  assert.equal(tracked['memory of unseen.wasm'], false);
  assert.equal(tracked['blocks in app.wasm (dlmalloc)'], true);
});

const TINYGO = `(module (memory 1) (global $top (mut i32) (i32.const 1024))
  (func (export "go_scheduler"))
  (func (export "more") (drop (memory.grow (i32.const 1))))
  (func (export "free") (param i32))
  (func (export "malloc") (param i32) (result i32)
    (global.get $top) (global.set $top (i32.add (global.get $top) (local.get 0)))))`;

describe('what piles up beside blocks', () => {
  let report;
  before(async () => {
    const script = `
      const unseen = await load('unseen.wasm');
      const wide = await load('wide.wasm');
      const fixed = await load('fixed.wasm');
      const collected = await load('collected.wasm');
      const { table, callback, widen } = await load('table.wasm');
      const module = await WebAssembly.compileStreaming(fetch('table.wasm'));
      const other = new WebAssembly.Instance(module).exports;
      const kept = [];
      function addCallback() { table.set(table.grow(1), callback); }
      function widenInside() { other.widen(); }
      async function instantiate() { kept.push(await WebAssembly.instantiate(module)); }
      const { start } = await import('./node_modules/engine/index.js');
      const appModule = await WebAssembly.compileStreaming(fetch('app.wasm'));
      function startEngine() {
        return start(appModule).then((engines) => engines.forEach((app) => app.churn(5) ?? kept.push(app)));
      }
      function reserve() { kept.push(new WebAssembly.Memory({ initial: 2 })); }
      function spawn() { return new Promise((resolve) => kept.push(Object.assign(new Worker('idle.js'), { onmessage: resolve }))); }
      function expand() { unseen.more(); }
      function pin() { collected.malloc(64); collected.free(collected.malloc(8)); }
      function hoard() { collected.more(); }
      function loseWide() { wide.get(800n); }
      function loseFixed() { fixed.get(96); fixed.put(fixed.get(32)); }
      async function round() {
        for (const step of [addCallback, widenInside, instantiate, startEngine, reserve, spawn, expand, pin, hoard, loseWide, loseFixed]) await step();
      }`;
    const modules = {
      'unseen.wasm': assemble(GROWING_MEMORY),
      'collected.wasm': assemble(TINYGO),
      'app.wasm': appModule(),
      'wide.wasm': without(ownAllocatorModule({ bits: 64 })),
      'fixed.wasm': ownAllocatorModule({ fixedArena: true }),
      'table.wasm': assemble(`(module (table (export "table") 1 funcref) (func (export "callback"))
        (func (export "widen") (drop (table.grow 0 (ref.null func) (i32.const 4)))))`),
    };
    const options = ['--malloc', 'heap_get(_,size)', '--free', 'heap_put(_,pointer)'];
    options.push('--rounds', '3', '--extra-rounds', '14');
    const files = {
      'idle.js': 'onmessage = () => {}; postMessage(0);',
      'node_modules/engine/index.js': `export const start = (module) =>
        new Promise((resolve) => setTimeout(() => resolve([make(module), make(module)])));
        const make = (module) => new WebAssembly.Instance(module, { host: { fail() {} } }).exports;`,
    };
    report = await findLeaks(script, modules, { files, options, status: 1 });
  });

  for (const [culprit, space, items] of [
    ['addCallback', 'table', 1],
    ['widenInside', 'table', 4],
    ['instantiate', 'instance', 1],
    ['startEngine', 'instance', 2],
    ['reserve', 'instance', 1],
    ['spawn', 'worker', 1],
  ]) {
    test(`${culprit} leaks in the space "${space}", with a cause`, () => {
      const leak = leakOf(report, culprit);
      assert.deepEqual([leak.space, leak.items_per_round], [space, items]);
      assert.ok(leak.stacks[0].cause.length > 0);
    });
  }

  test('more heaps than can be tracked still run, and are named', () => {
    assert.match(report.warnings.join('\n'), /app\.wasm.*other heaps were being tracked/);
    assert.doesNotMatch(report.warnings.join('\n'), /failed/);
  });

  test('a memory with no allocator is reported by its size, and says so', () => {
    const leak = leakOf(report, 'expand');
    assert.deepEqual([leak.space, leak.bytes_per_round], ['wasm', 65536]);
    assert.match(leak.note, /blocks were not tracked/);
  });

  test("beside a garbage collector, the host's blocks and the memory's size are both followed", () => {
    assert.equal(leakOf(report, 'pin').bytes_per_round, 64);
    assert.equal(leakOf(report, 'hoard').bytes_per_round, 65536);
    assert.doesNotMatch(JSON.stringify(report.suspects), /collected\.wasm/);
    assert.match(report.warnings.join('\n'), /collected\.wasm.*only calls of its malloc/);
  });

  test('blocks are tracked in a 64-bit memory, and in an allocator that the user names', () => {
    assert.equal(leakOf(report, 'loseWide').bytes_per_round, 800);
    assert.equal(leakOf(report, 'loseFixed').bytes_per_round, 96);
  });
});

test('threads share one heap, even while one is blocked', async () => {
  // The thread frees the page's block, and makes one that the page frees and one that nobody does.
  const thread = `onmessage = ({ data: { module, memory, mailbox } }) => {
      const heap = new WebAssembly.Instance(module, { env: { memory } }).exports;
      function spill() { heap.get(208); }
      postMessage('started');
      for (;;) {
        Atomics.wait(mailbox, 0, 0);
        heap.put(Atomics.exchange(mailbox, 0, 0));
        spill();
        postMessage(heap.get(64));
      }
    };`;
  const script = `
    const memory = new WebAssembly.Memory({ initial: 16, maximum: 1024, shared: true });
    const module = await WebAssembly.compileStreaming(fetch('shared.wasm'));
    const mailbox = new Int32Array(new SharedArrayBuffer(4));
    const worker = new Worker('thread.js');
    const reply = () => new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data)));
    worker.postMessage({ module, memory, mailbox });
    await reply();
    const heap = (await WebAssembly.instantiate(module, { env: { memory } })).exports;
    async function round() {
      Atomics.store(mailbox, 0, heap.get(32));
      Atomics.notify(mailbox, 0);
      heap.put(await reply());
    }`;
  const modules = { 'shared.wasm': without(ownAllocatorModule({ shared: true })) };
  const report = await findLeaks(script, modules, {
    files: { 'thread.js': thread },
    options: ['--isolate'],
    status: 1,
  });
  assert.equal(report.leaks.length, 1);
  assert.equal(leakOf(report, 'spill').bytes_per_round, 208);
  assert.doesNotMatch(report.warnings.join('\n'), /not seen being allocated/);
});

test('running workers are one entry, though the JavaScript heap shows them too', async () => {
  const script = `let worker;
    function round() {
      worker = new Worker('idle.js');
      return new Promise((resolve) => (worker.onmessage = resolve));
    }`;
  const files = { 'idle.js': 'onmessage = () => {}; postMessage(0);' };
  const options = ['--rounds', '4', '--extra-rounds', '0'];
  const report = await findLeaks(script, {}, { files, options, status: 1 });
  assert.deepEqual(
    report.leaks.map(({ space }) => space),
    ['worker'],
  );
});

test('the extra rounds end before leaked memories use up the address space', async () => {
  const script = `const kept = [];
    async function round() { for (let i = 0; i < 4; i++) kept.push(await load('unseen.wasm')); }`;
  const modules = { 'unseen.wasm': assemble(GROWING_MEMORY) };
  const options = ['--rounds', '3', '--extra-rounds', '121'];
  const report = await findLeaks(script, modules, { options, status: 1 });
  assert.equal(leakOf(report, 'round').items_per_round, 4);
  assert.doesNotMatch(report.warnings.join('\n'), /failed/);
});

test('a leak that breaks the app in an extra round is still reported', async () => {
  const script = `const heap = await load('own.wasm');
    let count = 0;
    function round() {
      if (++count > 10) throw new Error('out of memory');
      heap.get(96);
    }`;
  const modules = { 'own.wasm': ownAllocatorModule() };
  const report = await findLeaks(script, modules, { options: ['--timeout', '10'], status: 1 });
  assert.equal(leakOf(report, 'round').items_per_round, 1);
  assert.match(report.warnings.join('\n'), /the loop failed.*round 11/);
});
