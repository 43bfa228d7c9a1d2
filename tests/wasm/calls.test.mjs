// What a recording shows of Wasm: each event's calls, and stacks through Wasm, in every context.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { before, test } from 'node:test';
import { folderWith, recordGraph } from '../support/wcause.mjs';
import { assemble } from './browsers.mjs';
import { PROBE_FILES } from './probe-modules.mjs';

const LIBRARY = `
  const imports = (log = () => 0) => ({ env: { log } });
  const bytes = async (name) => (await fetch(name + '.wasm')).arrayBuffer();
  const task = (run) => new Promise((done) => setTimeout(() => done(run())));
  const use = (name, { exports }) => task(() => (performance.mark(name), exports.outer()));`;

const PAGE = `
  const W = WebAssembly;
  const module = await W.compileStreaming(fetch('app.wasm'));
  const instance = new W.Instance(module, imports());
  await use('compileStreaming', instance);
  await use('instantiateStreaming', (await W.instantiateStreaming(fetch('app.wasm'), imports())).instance);
  await use('instantiate', (await W.instantiate(await bytes('app'), imports())).instance);
  await use('compile', await W.instantiate(await W.compile(await bytes('app')), imports()));
  await use('Module', new W.Instance(new W.Module(await bytes('app')), imports()));

  const worker = new Worker('worker.js');
  worker.postMessage({ deep: new Map([['inside', [module]]]) });
  await new Promise((done) => (worker.onmessage = done));
  const frame = document.body.appendChild(document.createElement('iframe'));
  frame.src = 'frame.html';
  await new Promise((done) => (frame.onload = done));
  await frame.contentWindow.useModule(module);

  await task(() => {
    performance.mark('many');
    for (let i = 0; i < 100000; i++) instance.exports.plus(i, 1);
    instance.exports.table.get(0)(1, 2);
  });
  await task(() => {
    const target = new EventTarget();
    target.addEventListener('x', () => (performance.mark('nested'), instance.exports.add(1, 1)));
    const { exports } = new W.Instance(module, imports(() => target.dispatchEvent(new Event('y'))));
    performance.mark('around');
    exports.add(0, 0);
    target.dispatchEvent(new Event('x'));
    exports.add(0, 0);
  });
  await new Promise((done) => {
    new W.Instance(module, imports((n) => n && setTimeout(() => done(performance.mark('from Wasm'))))).exports.outer();
  });

  const started = W.instantiate(await task(() => bytes('start')), imports(() => void performance.mark('start')));
  await started;
  const indirect = await W.instantiate(await bytes('indirect'), imports());
  await task(() => (performance.mark('indirect'), indirect.instance.exports.run()));
  const bound = (await W.instantiate(await bytes('bound'))).instance.exports;
  await task(() => (performance.mark('bound'), bound.run(), [0, 1, 1].map((slot) => bound.table.get(slot)())));
  const crowded = await W.instantiate(await bytes('crowded'));
  await task(() => performance.mark('crowded gave ' + crowded.instance.exports['wcause:take']()));
  performance.mark('done');`;

const FILES = {
  ...PROBE_FILES,
  'index.html': `<body><script type="module">${LIBRARY}${PAGE}</script>`,
  'frame.html': `<script>${LIBRARY}
    var useModule = (module) => use('frame', new WebAssembly.Instance(module, imports()));</script>`,
  'worker.js': `${LIBRARY}
    onmessage = async ({ data }) => {
      await use('worker', await WebAssembly.instantiate(data.deep.get('inside')[0], imports()));
      postMessage(0);
    };`,
  'indirect.wasm': assemble(`(module
    (import "env" "log" (func $log (param i32) (result i32)))
    (table 2 funcref) (elem (i32.const 0) $same $log)
    (func $same (export "same") (param i32) (result i32) (local.get 0))
    (func (export "run") (result i32)
      (call_indirect (param i32) (result i32) (call $same (i32.const 1)) (i32.const 0))
      (return_call_indirect (param i32) (result i32) (i32.const 1))))`),
  'bound.wasm': assemble(`(module
    (table (export "table") 2 funcref) (elem (i32.const 0) $leaf $twig)
    (func $leaf) (func $twig (call $leaf) (call_indirect (i32.const 0)))
    (func (export "run") (call $twig) (call_indirect (i32.const 1))))`),
  'crowded.wasm': assemble('(module (func (export "wcause:take") (result i32) (i32.const 4)))'),
};

const folder = folderWith(FILES);
let graph;
before(async () => ({ graph } = await recordGraph(folder)));

const marked = (mark) => graph.nodes.find((node) => node.marks.includes(mark));
const callsAt = (mark) => [
  ...marked(mark).wasm.map((each) => `${each.module} ${each.export} ${each.calls}`),
  ...(marked(mark).imports ?? []).map((each) => `${each.module} ${each.import} ${each.calls}`),
];

test('calls are counted after every way to instantiate, in workers and frames too', () => {
  const ways = ['compileStreaming', 'instantiateStreaming', 'instantiate', 'compile', 'Module'];
  for (const way of [...ways, 'worker', 'frame']) {
    assert.deepEqual(callsAt(way), ['app.wasm outer 1', 'app.wasm env.log 2'], way);
  }
});

test('calls by another name and through the table add up under the first name', () => {
  assert.deepEqual(callsAt('many'), ['app.wasm add 100001']);
});

test('a nested event has its own calls', () => {
  assert.deepEqual(callsAt('around'), ['app.wasm add 2']);
  assert.deepEqual(callsAt('nested'), ['app.wasm add 1']);
});

test("a module's own calls of an export do not count, and its indirect calls of an import do", () => {
  assert.deepEqual(callsAt('indirect'), ['indirect.wasm run 1', 'indirect.wasm env.log 1']);
});

test("the host's calls of functions that only the table holds count together", () => {
  assert.deepEqual(callsAt('bound'), ['bound.wasm run 1', 'bound.wasm (table) 3']);
});

test('a start function runs in an event that instantiating caused', () => {
  assert.deepEqual(callsAt('start'), ['start.wasm env.log 1']);
  const causes = graph.edges.filter((edge) => edge.to === marked('start').id);
  assert.ok(causes.some((edge) => edge.action === 'WebAssembly.instantiate'));
});

test("the agent's own waits leave no event of unknown cause", () => {
  assert.deepEqual(
    graph.nodes.filter((node) => node.cause === 'unknown'),
    [],
  );
});

test('stacks have the indices and offsets of the original module', () => {
  const listing = execFileSync('wasm-objdump', ['-d', path.join(folder, 'app.wasm')]).toString();
  const offsetOf = (pattern) => parseInt(listing.match(pattern)[1], 16);
  const { stack } = graph.edges.find((edge) => edge.to === marked('from Wasm').id);
  assert.deepEqual(
    stack
      .filter((frame) => frame.module)
      .map((frame) => [frame.function, frame.index, frame.offset]),
    [
      ['unexported', 2, offsetOf(/(\w+): 10 00/)],
      ['outer', 3, offsetOf(/(\w+): 10 02/)],
    ],
  );
});

test('a module that cannot be rewritten runs untouched, with a warning', () => {
  assert.ok(marked('crowded gave 4'));
  assert.equal(graph.warnings.length, 1);
  assert.match(graph.warnings[0], /crowded\.wasm could not be rewritten, so it runs untouched/);
});
