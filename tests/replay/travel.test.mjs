// Attribution, time travel, traps and verification, on one recorded story.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { folderWith, record, wcause, wcauseJson } from '../support/wcause.mjs';
import { assemble, instantiate, writeReplay } from './support.mjs';
import { logged, tamper } from './tamper.mjs';

const ANSWER = 123456789;
const APP = assemble(`
  (import "env" "ask" (func $ask (result i32))) (import "env" "tell" (func $tell (param i32)))
  (memory (export "memory") 1) (data (i32.const 16) "fixed")
  (func $put (param i32 i32) (i32.store8 (local.get 0) (local.get 1)))
  (func $store (export "store") (param i32 i32) (call $put (local.get 0) (local.get 1)))
  (func (export "load") (param i32) (result i32) (i32.load8_u (local.get 0)))
  (func (export "relay") (call $tell (i32.add (call $ask) (i32.const 1))))
  (func $divide (export "divide") (param i32 i32) (result i32)
    (call $put (local.get 0) (i32.const 0xee))
    (i32.div_u (i32.const 1) (local.get 1)))`);

/** This runs in the page. */
async function story(answer) {
  const env = { ask: () => answer, tell() {} };
  const app = (window.app = (
    await WebAssembly.instantiateStreaming(fetch('app.wasm'), { env })
  ).instance.exports);
  const later = (run) => new Promise((resolve) => setTimeout(() => (setTimeout(resolve), run())));
  const letter = await (await fetch('letter.txt')).arrayBuffer();
  new Uint8Array(app.memory.buffer).set(new Uint8Array(letter), 0x100);
  await later(() => {
    app.store(0x200, 1);
    performance.mark('half');
    app.store(0x200, 2);
  });
  await later(() => app.load(0x101));
  await later(() => app.relay());
  await later(() => {
    try {
      app.divide(0x300, 0);
    } catch {
      app.store(0x201, 3);
    }
  });
  await later(() => app.divide(0x301, 0));
  await later(() => app.store(0x202, 4));
  new TextEncoder().encodeInto('postscript', new Uint8Array(app.memory.buffer, 0x400));
  performance.mark('done');
}

const site = folderWith({
  'app.wasm': APP,
  'letter.txt': 'dear reader',
  'index.html': `<script>(${story})(${ANSWER})</script>`,
});
const trace = await record(site, ['--replayable']);

/** Runs a replay, and gives what it threw and the bytes that the story's calls write. */
async function run(...args) {
  const { bytes, stderr } = await writeReplay(trace, args);
  const exports = instantiate(bytes);
  let error;
  try {
    exports._start();
  } catch (thrown) {
    error = thrown;
  }
  const memory = new Uint8Array(exports['app.memory'].buffer);
  return { error, stderr, bytes: [0x200, 0x201, 0x202, 0x300, 0x301].map((at) => memory[at]) };
}

const why = (...args) => wcauseJson(['why', trace, ...args]);
const failure = async (...args) => (await wcause(args, { status: 2 })).stderr;

test('events lists each interaction, in the order of the replay', async () => {
  const lines = (await wcause(['events', trace, '--interactions'])).stdout.match(/replay:\d+.*/g);
  const expected = [
    'wrote 11 bytes at 0x100: "dear reader"',
    'store(512, 1)',
    'store(512, 2)',
    'load(257), which gave 101',
    'relay()',
    `env.ask(), which gave ${ANSWER}`,
    `env.tell(${ANSWER + 1})`,
    'divide(768, 0), which trapped: divide by zero',
  ];
  expected.forEach((text, i) =>
    assert.ok(lines[i].startsWith(`replay:${i + 1} `) && lines[i].includes(text), lines[i]),
  );
});

test('a write belongs to the response that made it, not to the timer that first read it', async () => {
  const { stdout } = await wcause(['why', trace, 'replay:1']);
  assert.match(stdout, /letter\.txt/);
  assert.doesNotMatch(stdout, /setTimeout/);
  assert.match((await wcause(['why', trace, 'replay:4'])).stdout, /setTimeout/);
});

test('an uncaught trap has its place in the original module', async () => {
  const { chain } = await wcauseJson(['why', trace, 'error']);
  const [{ module, index, offset }] = chain.at(-1).errors[0].stack;
  const I32_DIV_U = 0x6e;
  assert.deepEqual([module, index, APP[offset]], ['app.wasm', 6, I32_DIV_U]);
});

test('--until stops at a mark, at an event and at an interaction', async () => {
  assert.deepEqual((await run('--until', 'mark:half')).bytes, [1, 0, 0, 0, 0]);
  assert.deepEqual((await run('--until', 'wasm:load')).bytes, [2, 0, 0, 0, 0]);
  assert.deepEqual((await run('--until', 'replay:2')).bytes, [1, 0, 0, 0, 0]);
});

test('a replay steps over the trap that was caught, and ends in the one that was not', async () => {
  for (const args of [[], ['--until', 'error']]) {
    const { error, bytes, stderr } = await run(...args);
    assert.ok(error instanceof WebAssembly.RuntimeError);
    assert.match(error.stack, /divide by zero\n\s+at divide /);
    assert.deepEqual(bytes, [2, 3, 0, 0xee, 0xee]);
    assert.match(stderr, /steps over 1 trap.*--until replay:8/);
  }
});

test('--until reaches the caught trap, and the end beyond both', async () => {
  const caught = await run('--until', 'replay:8');
  assert.match(caught.error.message, /divide by zero/);
  assert.deepEqual(caught.bytes, [2, 0, 0, 0xee, 0]);
  const { error, bytes } = await run('--until', 'mark:done');
  assert.deepEqual({ error, bytes }, { error: undefined, bytes: [2, 3, 4, 0xee, 0xee] });
});

test('--dump shows globals and memory at that moment', async () => {
  const { stdout } = await wcause(['replay', trace, '--until', 'mark:half', '--dump', 'all']);
  assert.match(stdout, /^instance 0 \(app\.wasm\) after replay:2\nglobal 0 = 7\n/);
  assert.match(stdout, /^00000100 {2}64 65 61 72 .*\|dear reader\.{5}\|\n\*\n00000200 {2}01 00 /m);
  const part = await wcause(['replay', trace, '--until', 'replay:6', '--dump', '0x1ff:2']);
  assert.match(part.stdout, /\n000001ff {2}00 02 +\|\.\.\|\n$/);
});

test('--address names the function, its stack and its interaction', async () => {
  const { write } = await why('--address', '0x200', '--at', 'mark:half');
  assert.match(
    write.text,
    /^0x200 holds 0x01, which Wasm wrote when the host called store\(512, 1\)/,
  );
  assert.deepEqual(
    write.stack.map((frame) => frame.function),
    ['put', 'store'],
  );
  const I32_STORE8 = 0x3a;
  const CALL = 0x10;
  assert.deepEqual(
    write.stack.map(({ offset }) => APP[offset]),
    [I32_STORE8, CALL],
  );
});

test('--address finds a write inside a call that trapped, and one by the host', async () => {
  assert.deepEqual(
    (await why('--address', '768')).write.stack.map((frame) => frame.function),
    ['put', 'divide'],
  );
  const { stdout } = await wcause(['why', trace, '--address', '0x105']);
  assert.match(stdout, /0x105 holds 0x72, since the host wrote 11 bytes[^]*letter\.txt/);
});

test('--verify passes the story, trap and all', async () => {
  const { stdout } = await wcause(['replay', trace, '--verify']);
  assert.match(
    stdout,
    /verified: 12 interactions, final memory and globals, and the trap at replay:10/,
  );
});

test('--verify names the first interaction that a tampered trace changes', async () => {
  const changed = tamper(trace, logged(ANSWER), logged(ANSWER + 5));
  const { stdout } = await wcause(['replay', changed, '--verify'], { status: 1 });
  assert.match(
    stdout,
    new RegExp(
      `diverges at replay:7 .*argument 1 was ${ANSWER + 6} in the replay, but ${ANSWER + 1}`,
    ),
  );
});

test('--verify notices a tampered byte that the app never read', async () => {
  const changed = tamper(trace, Buffer.from('postscript\0'), Buffer.from('manuscript'));
  const { stdout } = await wcause(['replay', changed, '--verify'], {
    status: 1,
  });
  assert.match(stdout, /diverges at replay:\d+ .*memory or globals then differ/);
});

test('--verify does not pass a trace that was cut off', async () => {
  const cut = path.join(
    folderWith({ 'cut.bin': fs.readFileSync(trace).subarray(0, -4) }),
    'cut.bin',
  );
  assert.match(
    (await wcause(['replay', cut, '--verify'], { status: 1 })).stdout,
    /cut off or damaged/,
  );
});

test('mistakes are explained before any browser starts', async () => {
  assert.match(await failure('replay', trace, '--instance', '1'), /no instance 1.*\n.*--list/);
  assert.match(await failure('replay', trace, '--dump', '12'), /ADDRESS:LENGTH/);
  assert.match(await failure('replay', trace, '--until', 'replay:99'), /has 12 interactions/);
  assert.match(await failure('replay', trace, '--until', 'mark:never'), /never/);
  assert.match(await failure('why', trace, '--address', 'here'), /takes a number/);
});
