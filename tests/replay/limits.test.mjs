// The edge of what can be replayed. What lies past it is refused, and still runs as it does untraced.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { folderWith, record, recordGraph, wcause } from '../support/wcause.mjs';
import { BOXES } from './boxes.mjs';
import { assemble, checksumOf, writeReplay } from './support.mjs';

const ASKS = `(import "env" "ask" (func $ask (result i32))) (memory (export "memory") 1)
  (func (export "step") (call $fold (i32.load (call $ask))))`;

/** These two run in the page and in its worker. */
async function page() {
  const load = async (name, env) =>
    (await WebAssembly.instantiateStreaming(fetch(name), { env })).instance.exports;
  const memory = new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true });
  (await load('shared.wasm', { memory })).put();
  const maker = await load('boxes.wasm');
  const boxes = [3, 4].map((value) => maker.box(value));
  for (const value of [boxes[1], {}, 7, null, boxes[0], -1]) maker.unbox(maker.echo(value));
  (await load('boxes.wasm')).unbox(boxes[0]);
  const global = new WebAssembly.Global({ value: 'i32', mutable: true });
  await load('twice.wasm', { a: global, b: global });

  const ask = (name) =>
    new Promise((onmessage) =>
      window.kept.push(Object.assign(new Worker(`worker.js?${name}`), { onmessage })),
    );
  window.kept = [];
  performance.mark(`worker ${(await ask('plain')).data}`);
  performance.mark(`nested ${(await ask('nested')).data}`);
  performance.mark(`crossed ${(await ask('crossed')).data}`);
  const twins = [await load('idle.wasm'), await load('idle.wasm')];
  for (let i = 0; i < 1000; i++) twins[1].checksum();
  twins[0].checksum();
  await load('adapter.wasm', { f() {} });
  performance.mark(`shared ${new Int32Array(memory.buffer)[0]}`);
  performance.mark('done');
}

async function worker() {
  const name = location.search.slice(1);
  const fill = (value) => {
    const at = self.app.memory.grow(1) << 16;
    new Int32Array(self.app.memory.buffer, at)[0] = value;
    return at;
  };
  const resumes = [];
  const wait = () => new Promise((resume) => resumes.push(resume));
  const ask = name === 'plain' ? () => fill(Math.random() * 1e9) : new WebAssembly.Suspending(wait);
  self.app = (
    await WebAssembly.instantiateStreaming(fetch('asks.wasm'), { env: { ask } })
  ).instance.exports;
  const step = name === 'plain' ? self.app.step : WebAssembly.promising(self.app.step);
  const calls = [step(), step()];
  for (const i of { plain: [], nested: [1, 0], crossed: [0, 1] }[name]) {
    resumes[i](fill(5 + i));
    await calls[i];
  }
  postMessage(`${self.app.checksum()}`);
}

const site = folderWith({
  'index.html': `<script>(${page})()</script>`,
  'worker.js': `(${worker})()`,
  'shared.wasm': assemble(`(import "env" "memory" (memory 1 1 shared))
    (func (export "put") (i32.store (i32.const 0) (i32.const 41)))`),
  'boxes.wasm': BOXES,
  'twice.wasm': assemble(
    '(import "env" "a" (global (mut i32))) (import "env" "b" (global (mut i32)))',
  ),
  'adapter.wasm': execFileSync('wat2wasm', ['-', '--output=-'], {
    input: '(module (func (export "f") (import "env" "f")))',
  }),
  'idle.wasm': assemble(''),
  'asks.wasm': assemble(ASKS),
});
const { trace, marks } = await recordGraph(site, ['--replayable', '--isolate']);

const REASONS = [
  [0, /shared\.wasm\) cannot be replayed: .*shared between threads/],
  [2, /boxes\.wasm\) cannot be replayed: at replay:1, the host gave it a GC object/],
  [3, /twice\.wasm\) cannot be replayed: .*under two names/],
  [6, /asks\.wasm\) cannot be replayed: .*resumed out of order/],
];

test('each instance that cannot be replayed says why', async () => {
  for (const [instance, reason] of REASONS) {
    assert.match(
      (await wcause(['replay', trace, '--instance', `${instance}`], { status: 2 })).stderr,
      reason,
    );
  }
});

test('such instances still compute what they do untraced', () => {
  assert.ok(marks.includes('shared 41'));
  assert.ok(marks.includes(`crossed ${(7 * 1000003 + 5) * 1000003 + 6}`));
});

test("a worker's instance replays", async () => {
  const { bytes } = await writeReplay(trace, ['--instance', '4']);
  assert.ok(marks.includes(`worker ${checksumOf(bytes)}`));
  assert.match(
    (await wcause(['replay', trace, '--list'])).stdout,
    /instance 4 \(asks\.wasm\) has 9 interactions, in the worker/,
  );
});

test('suspended calls replay if the later one resumes first', async () => {
  const { bytes } = await writeReplay(trace, ['--instance', '5']);
  assert.ok(marks.includes(`nested ${checksumOf(bytes)}`));
});

test('of the instances of one module, the one called last is the default', async () => {
  assert.match((await writeReplay(trace)).stderr, /of instance 7 /);
});

test('--verify checks the instances that it can, and does not pass the others', async () => {
  const { stdout, stderr } = await wcause(['replay', trace, '--verify'], { status: 2 });
  assert.match(stdout, /^instance 1 .* verified: 14 interactions/);
  assert.match(stdout, /^1 other instance had no code or memory/m);
  assert.match(stderr, /4 of 10 instances could not be verified/);
});

test('a trace without replay data says how to record it', async () => {
  const plain = await record(
    folderWith({ 'index.html': '<script>performance.mark("done")</script>' }),
  );
  for (const args of [
    ['replay', plain],
    ['why', plain, 'replay:1'],
    ['events', plain, '--interactions'],
  ]) {
    assert.match((await wcause(args, { status: 2 })).stderr, /record --replayable/);
  }
});

test('a memory with no maximum works up to its last byte, one page short of 4 GiB', async () => {
  async function fillAddressSpace() {
    const { exports } = (await WebAssembly.instantiateStreaming(fetch('huge.wasm'))).instance;
    const sizes = [exports.grow(65534), exports.grow(1)];
    const last = 65535 * 65536 - 1;
    new Uint8Array(exports.memory.buffer)[last] = 41;
    performance.mark(`${sizes} ${exports.bump(last)}`);
    performance.mark('done');
  }
  const huge = await recordGraph(
    folderWith({
      'index.html': `<script>(${fillAddressSpace})()</script>`,
      'huge.wasm': assemble(`(memory (export "memory") 1)
        (func (export "grow") (param i32) (result i32) (memory.grow (local.get 0)))
        (func (export "bump") (param i32) (result i32)
          (i32.store8 (local.get 0) (i32.add (i32.load8_u (local.get 0)) (i32.const 1)))
          (i32.load8_u (local.get 0)))`),
    }),
    ['--replayable'],
  );
  assert.ok(huge.marks.includes('1,-1 42'), `${huge.marks}`);
});
