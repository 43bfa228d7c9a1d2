// What cannot be replayed is refused with its reason, and still runs as it does untraced.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { folderWith, record, recordGraph, wcause } from '../support/wcause.mjs';
import { assemble, checksumOf, writeReplay } from './support.mjs';

/** (func (export "take") (param anyref)), which wat2wasm cannot write. */
const TAKES_ANYREF = Buffer.from(
  '0061736d0100000001050160016e00030201000708010474616b6500000a040102000b',
  'hex',
);

const ASKS = `(import "env" "ask" (func $ask (result i32))) (memory (export "memory") 1)
  (func (export "step") (call $fold (i32.load (call $ask))))`;

/** These two run in the page and in its worker. */
async function page() {
  const load = async (name, env) =>
    (await WebAssembly.instantiateStreaming(fetch(name), { env })).instance.exports;
  const memory = new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true });
  (await load('shared.wasm', { memory })).put();
  (await load('anyref.wasm')).take({});
  const global = new WebAssembly.Global({ value: 'i32', mutable: true });
  await load('twice.wasm', { a: global, b: global });

  const ask = (name) =>
    new Promise((onmessage) =>
      window.kept.push(Object.assign(new Worker(`worker.js?${name}`), { onmessage })),
    );
  window.kept = [];
  performance.mark(`worker ${(await ask('plain')).data}`);
  performance.mark(`suspending ${(await ask('suspending')).data}`);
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
  const ask =
    name === 'plain'
      ? () => fill(Math.random() * 1e9)
      : new WebAssembly.Suspending(async () => fill(5));
  self.app = (
    await WebAssembly.instantiateStreaming(fetch(`${name}.wasm`), { env: { ask } })
  ).instance.exports;
  await (name === 'plain' ? self.app.step : WebAssembly.promising(self.app.step))();
  postMessage(`${self.app.checksum()}`);
}

const site = folderWith({
  'index.html': `<script>(${page})()</script>`,
  'worker.js': `(${worker})()`,
  'shared.wasm': assemble(`(import "env" "memory" (memory 1 1 shared))
    (func (export "put") (i32.store (i32.const 0) (i32.const 41)))`),
  'anyref.wasm': TAKES_ANYREF,
  'twice.wasm': assemble(
    '(import "env" "a" (global (mut i32))) (import "env" "b" (global (mut i32)))',
  ),
  'plain.wasm': assemble(ASKS),
  'suspending.wasm': assemble(`${ASKS} (func)`),
});
const { trace, marks } = await recordGraph(site, ['--replayable', '--isolate']);

const REASONS = [
  [0, /shared\.wasm\) cannot be replayed: .*shared between threads/],
  [1, /anyref\.wasm\) cannot be replayed: at replay:1, the host gave it a GC object/],
  [2, /twice\.wasm\) cannot be replayed: .*under two names/],
  [4, /suspending\.wasm\) cannot be replayed: .*WebAssembly\.promising/],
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
  assert.ok(marks.includes(`suspending ${7 * 1000003 + 5}`));
});

test("a worker's instance replays", async () => {
  const { bytes } = await writeReplay(trace, ['--instance', '3']);
  assert.ok(marks.includes(`worker ${checksumOf(bytes)}`));
  assert.match(
    (await wcause(['replay', trace, '--list'])).stdout,
    /instance 3 \(plain\.wasm\) has 5 interactions, in the worker/,
  );
});

test('--verify checks the instances that it can, and does not pass the others', async () => {
  const { stdout, stderr } = await wcause(['replay', trace, '--verify'], { status: 2 });
  assert.match(stdout, /^instance 3 .* verified: /);
  assert.match(stderr, /4 of 5 instances could not be verified/);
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
