// The headline is the line to change, the advice fits, and one defect is one entry.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { before, describe, test } from 'node:test';
import { folderWith, wcause } from '../../support/wcause.mjs';
import { assemble, ownAllocatorModule, without } from '../../wasm/heap/modules.mjs';
import { findLeaks, functionsOf, leakOf } from './wasm-apps.mjs';

const source = fs.readFileSync(new URL('fixtures/mail.cpp', import.meta.url), 'utf8');
const lineOf = (mark) => source.split('\n').findIndex((line) => line.endsWith(`// ${mark}`)) + 1;

function mailModule() {
  const cwd = folderWith({ 'mail.cpp': source });
  const run = (...args) => execFileSync('clang++', ['--target=wasm32-wasi', ...args], { cwd });
  run('-c', '-O1', '-g', '-fno-exceptions', '-fdebug-compilation-dir=.', 'mail.cpp');
  run('-mexec-model=reactor', 'mail.o', '-o', 'mail.wasm');
  return path.join(cwd, 'mail.wasm');
}

// Its stack has 8 KiB, above a word of static data.
const SCRATCH = `(module (memory 1) (global $sp (mut i32) (i32.const 9216)) (data (i32.const 1020) "data")
  (func (export "stackSave") (result i32) (global.get $sp))
  (func (export "stackRestore") (param i32) (global.set $sp (local.get 0)))
  (func (export "stackAlloc") (param i32) (global.set $sp (i32.sub (global.get $sp) (local.get 0)))))`;

const FILES = {
  'mail.cpp': source,
  'node_modules/mail/glue.js': `export const folderClass = (mail) =>
    class Folder { constructor() { this.__wbg_ptr = mail.folder_new(); } };`,
  'node_modules/player/index.js': `const running = [];
    export class Player {
      constructor() { addEventListener('resize', () => this); }
      start() { setTimeout(() => running.push(this, new WebAssembly.Memory({ initial: 1 }))); }
    }
    export function measure(heap) { heap.get(64); }`,
  'node_modules/mirror/index.js': `const { port1, port2 } = new MessageChannel();
    const [copies, waiting] = [[], []];
    port2.onmessage = ({ data }) => { if (data) copies.push([data]); port2.postMessage(0); };
    port1.onmessage = () => waiting.shift()();
    const ask = (text) => new Promise((resolve) => { waiting.push(resolve); port1.postMessage(text); });
    export function share(text) { Promise.resolve().then(() => ask()).then(() => ask(text)).then(() => {}); }`,
};

const SCRIPT = `const host = { fail() { throw new Error('no'); } };
  const mail = await load('mail.wasm', { host, wasi_snapshot_preview1: new Proxy({}, { get: () => () => 0 }) });
  const scratch = await load('scratch.wasm');
  const heap = await load('own.wasm');
  const Folder = (await import('./node_modules/mail/glue.js')).folderClass(mail);
  const { Player, measure } = await import('./node_modules/player/index.js');
  const { share } = await import('./node_modules/mirror/index.js');
  let size = 1 << 20;
  function publish() { share('a draft'); }
  function tag() { mail.label(); }
  function glance() { mail.preview(); }
  function find() { mail.search(); }
  function discuss() { mail.startThread(); }
  function file() { mail.archive(); }
  function openFolder() { new Folder(); }
  function misparse() { try { mail.parse(); } catch {} }
  function tidy() { const saved = scratch.stackSave(); scratch.stackAlloc(512); scratch.stackRestore(saved); }
  function untidy() { scratch.stackAlloc(32); }
  function enlarge() { heap.put(heap.get((size += 16))); }
  function play() {
    const player = new Player();
    player.start();
  }
  function layOut() {
    measure(heap);
  }
  function round() {
    for (const step of [discuss, file, openFolder, misparse, tidy, untidy, tidy, enlarge, play, layOut]) step();
    for (const step of [publish, tag, glance, find]) step();
    return new Promise((resolve) => setTimeout(resolve));
  }`;

describe('a page with defects of many shapes', () => {
  let report;
  before(async () => {
    const modules = {
      'mail.wasm': mailModule(),
      'scratch.wasm': assemble(SCRATCH),
      'own.wasm': without(ownAllocatorModule()),
    };
    const options = ['--rounds', '4', '--extra-rounds', '6'];
    report = await findLeaks(SCRIPT, modules, { files: FILES, options, status: 1 });
  });

  test('a cycle of shared_ptr is named, and shown where its members were made', () => {
    const leak = leakOf(report, 'discuss');
    assert.match(leak.title, /cycle of shared_ptr/);
    assert.match(leak.advice, /weak_ptr/);
    assert.equal(leak.culprit.line, lineOf('member'));
    assert.equal(leak.stacks.filter((stack) => stack.on_cycle).length, 2);
  });

  test('a growing collection is headed by the line that adds to it', () => {
    assert.equal(leakOf(report, 'file').culprit.line, lineOf('adds'));
  });

  test('an object of a binding is headed by the line of JavaScript, with what to call', () => {
    const { culprit, advice } = leakOf(report, 'openFolder');
    assert.equal(culprit.function, 'openFolder');
    assert.match(advice, /^Call \.free\(\)/);
  });

  test('a missing stackRestore is named, with the rounds that are left', () => {
    const leak = leakOf(report, 'untidy');
    assert.deepEqual([leak.space, leak.bytes_per_round], ['stack', 32]);
    assert.equal(leak.rounds_left, 8192 / 32 - 10 + 1);
    assert.ok(!report.leaks.flatMap(functionsOf).includes('tidy'));
  });

  test('an exception through Wasm loses the frames that it passed', () => {
    const leak = leakOf(report, 'misparse');
    assert.deepEqual([leak.space, leak.bytes_per_round], ['stack', 240]);
  });

  test('a memory that grows while its bytes in use do not is fragmented', () => {
    const leak = leakOf(report, 'enlarge');
    assert.match(leak.title, /fragmentation/);
    assert.ok(Math.abs(leak.bytes_per_round - 2 ** 20) < 2 ** 15, `${leak.bytes_per_round}`);
    const { measurements } = report.heaps.find(({ name }) => name.includes('own.wasm'));
    assert.equal(Math.floor(measurements.at(-1).memory_bytes / 2 ** 20), 10);
  });

  test("what a library keeps for one object is one defect, headed by the app's call", () => {
    const parts = report.leaks.filter((leak) => leak.library === 'player' && leak.space !== 'wasm');
    const titles = parts.flatMap((leak) => leak.parts.map(({ title }) => title));
    assert.deepEqual(titles.sort(), ['Array', 'Wasm memories', 'resize listeners']);
    assert.deepEqual([...new Set(parts.map(({ culprit }) => culprit.function))], ['play']);
    assert.equal(new Set(parts.map(({ defect }) => defect)).size, 1);
  });

  test("blocks that a call loses, though it gives the app nothing, are the library's fault", () => {
    assert.deepEqual(
      report.leaks.filter((leak) => leak.library_fault),
      [leakOf(report, 'layOut')],
    );
  });

  test("what a library keeps after it has waited is headed by the app's call that waits too", () => {
    const leak = report.leaks.find(({ library }) => library === 'mirror');
    assert.equal(leak.culprit.function, 'publish');
    assert.ok(!leak.library_fault);
  });

  test('a pool above malloc leaks by its slots, long before it needs another chunk', () => {
    const leak = leakOf(report, 'tag');
    assert.deepEqual(
      [leak.title, leak.bytes_per_round],
      ['slots of 96 bytes in a pool above malloc', 96],
    );
    assert.ok(![...report.leaks, ...report.suspects].flatMap(functionsOf).includes('glance'));
  });

  test('a pool that is lost whole counts with its unused slots', () => {
    assert.equal(leakOf(report, 'find').bytes_per_round, 100 * 80 + 16);
  });

  test('the text has one entry for each defect', async () => {
    const saved = path.join(folderWith({ 'leaks.json': JSON.stringify(report) }), 'leaks.json');
    const { stdout } = await wcause(['leak', '--from', saved], { status: 1 });
    assert.equal(new Set(report.leaks.map(({ defect }) => defect)).size, 11);
    assert.equal(stdout.match(/^leak \d+:/gm).length, 11);
    assert.match(stdout, /in play\n[^]*parts: [^]*resize listeners on window/);
    assert.match(stdout, /blocks in own\.wasm \(other\), in a memory/);
  });
});
