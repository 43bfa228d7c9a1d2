// What the agent saves on when events come thick and fast must lose no event and no edge.
import assert from 'node:assert/strict';
import path from 'node:path';
import { before, test } from 'node:test';
import { folderWith, wcause, wcauseJson } from '../support/wcause.mjs';
import { nodeMarked } from './causal.mjs';

const LISTENERS = 300;
const SLOW_MS = 20;

const APP = `const bus = new EventTarget();
const spin = () => { for (const end = performance.now() + ${SLOW_MS}; performance.now() < end; ); };
function first() { bus.addEventListener('x', () => {}); }
function slow() { bus.addEventListener('x', spin); }
function many() { for (let i = 0; i < ${LISTENERS}; i++) bus.addEventListener('x', () => {}); }
function last() { bus.addEventListener('x', () => performance.mark('last')); }
first(), last(), slow(), many();
const event = new Event('x');
function once() { bus.dispatchEvent(event); }
function again() { bus.dispatchEvent(event); }
const pause = () => new Promise((resume) => setTimeout(resume, 10));
const button = document.createElement('button');
const handler = () => performance.mark('handled');
function early() { button.onclick = handler; }
function late() { button.onclick = handler; }
setTimeout(function dispatcher() {
  once(), spin(), again();
  early(), late(), button.click();
  const { port1, port2 } = new MessageChannel();
  port2.onmessage = async ({ data: left }) => {
    await Promise.resolve();
    if (left > 0) return port1.postMessage(left - 1);
    await pause();
    performance.mark('done');
  };
  port1.postMessage(5000);
});`;

let graph;
const edgesTo = (node, kind) =>
  graph.edges.filter((edge) => edge.to === node.id && edge.kind === kind);
const callerOf = (node, kind) => edgesTo(node, kind).map(({ stack }) => stack[0]?.function);
const listeners = () => graph.nodes.filter(({ label }) => label === 'x on EventTarget');

before(async () => {
  const folder = folderWith({ 'index.html': '<script src="app.js"></script>', 'app.js': APP });
  const trace = path.join(folder, 'trace.bin');
  await wcause(['record', folder, '--headless', '--until', 'mark:done', '-o', trace]);
  graph = await wcauseJson(['graph', trace]);
});

test('each listener of a dispatch is an event, with its own registration', () => {
  const calls = listeners();
  assert.equal(calls.length, 2 * (LISTENERS + 3));
  assert.deepEqual(
    calls.slice(0, 4).map((node) => [...callerOf(node, 'registration'), ...node.marks]),
    [['first'], ['last', 'last'], ['slow'], ['many']],
  );
  assert.ok(calls.every((node) => edgesTo(node, 'registration').length === 1));
});

test('an event object that is dispatched again has that call as its trigger', () => {
  const half = (name) => Array(LISTENERS + 3).fill(name);
  assert.deepEqual(
    listeners().flatMap((node) => callerOf(node, 'trigger')),
    [...half('once'), ...half('again')],
  );
});

test('the time of a slow listener is its own, and that between dispatches is not', () => {
  const least = SLOW_MS * 1000 - 200;
  const calls = listeners();
  const [slow, next] = calls.slice(2);
  assert.ok(slow.own_us >= least && next.start_us >= slow.start_us + least);
  const [ending, beginning] = calls.slice(LISTENERS + 2);
  assert.ok(beginning.start_us >= ending.start_us + least);
});

test('a handler was registered by its latest assignment', () => {
  assert.deepEqual(callerOf(nodeMarked(graph, 'handled'), 'registration'), ['late']);
});

test('a wait amid a flood of waits keeps its cause', () => {
  const [{ from }] = edgesTo(nodeMarked(graph, 'done'), 'trigger');
  assert.equal(graph.nodes[from].kind, 'timer');
  assert.equal(graph.rooted_share, 1);
});
