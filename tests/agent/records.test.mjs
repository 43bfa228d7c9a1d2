// What the trace says beyond who caused what: roots, stacks, errors, requests and losses.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import path from 'node:path';
import { before, describe, test } from 'node:test';
import { launchChromium, withSite } from '../support/site.mjs';
import { folderWith, start, wcause, wcauseJson } from '../support/wcause.mjs';
import { ancestry, nodeMarked, PICTURE, triggersOf } from './causal.mjs';

const APP = `function arm() {
  document.querySelector('#save').addEventListener('click', save);
}
async function save() {
  setTimeout(function fail() { performance.mark('thrower'); throw new RangeError('too far'); });
  setTimeout(function flood() {
    const target = new EventTarget();
    target.addEventListener('x', () => {});
    for (let i = 0; i < 2000; i++) target.dispatchEvent(new Event('x'));
  });
  setTimeout(function ask() {
    performance.mark('asker');
    fetch(new Request('data.json?fetch'));
    navigator.sendBeacon('data.json?beacon');
    document.body.insertAdjacentHTML('beforeend', '<img srcset="dot.svg?a 1x">');
    document.body.style.cssText = 'background: url(dot.svg?b)';
  });
  await fetch('data.json');
  performance.mark('rejecter');
  setTimeout(() => document.querySelector('p').className = 'fades', 50);
  throw new Error('async');
}
arm();
addEventListener('animationstart', () => { performance.mark('animated'); window.ended = true; });
const editor = document.querySelector('#editor');
const onceOn = (target, type, name) =>
  target.addEventListener(type, () => (performance.mark(name), (window[name] = true)), { once: true });
new MutationObserver(() => (performance.mark('edited'), (window.edited = true))).observe(editor, { childList: true });
editor.addEventListener('input', () => {});
onceOn(document, 'selectionchange', 'selected');
onceOn(document.querySelector('#list'), 'scroll', 'scrolled');
onceOn(document.querySelector('#other'), 'scroll', 'unexplained');
// No hook sees that an element which is focused is scrolled to.
document.querySelector('#list').addEventListener('scroll', () => document.querySelector('#far').focus(), { once: true });
addEventListener('focusin', () => performance.mark('focused'));
const registry = new FinalizationRegistry((name) => { performance.mark(name); window[name] = true; });
for (const name of ['first', 'second']) registry.register({}, name);
setInterval(() => (window.first && window.second) || (performance.mark('bystander'), gc()), 50);`;

const FILES = {
  'index.html': `<style>@keyframes fade {} .fades { animation: fade 1s }</style>
    <p></p><button id="save">Save</button><a onclick="performance.mark('leaves'); location = 'next.html'">Next</a>
    <style>div { height: 40px; overflow: auto } hr { height: 500px }</style>
    <div id="editor" contenteditable></div><div id="list" tabindex="0"><hr></div>
    <div id="other"><hr><input id="far"></div>
    <script src="app.js"></script><script type="module">performance.mark('module')</script>
    <img src="dot.svg" onload="performance.mark('parsed')">`,
  'app.js': APP,
  'next.html': `<script>performance.mark('arrived'); window.arrived = true</script>`,
  'data.json': '{}',
  'dot.svg': PICTURE,
};

const loopScript = (url) => `exports.url = '${url}';
exports.setup = [
  { check: () => document.querySelector('#save'), next: () => wcause.click('#save') },
  { check: () => true, next: () => wcause.click('#editor') },
  { check: () => window.selected, next: () => wcause.type('a') },
  { check: () => window.edited, next: () => (wcause.click('#list'), wcause.press('PageDown')) },
  { check: () => window.unexplained && window.ended && window.first && window.second, next: () => wcause.click('a') },
];
exports.loop = [{ check: () => window.arrived, next() {} }];`;

describe('a page that a user clicks through', () => {
  let graph;
  const kindsAbove = (mark) =>
    ancestry(graph, nodeMarked(graph, mark)).nodes.map(({ kind }) => kind);
  const triggers = (mark) =>
    triggersOf(graph, nodeMarked(graph, mark)).map(({ kind, label, cause }) => [
      kind,
      label,
      cause,
    ]);
  const edgesTo = (mark) => graph.edges.filter(({ to }) => to === nodeMarked(graph, mark).id);

  before(() =>
    withSite(FILES, async ({ url }) => {
      const script = path.join(folderWith({ 'loop.js': loopScript(url) }), 'loop.js');
      const trace = path.join(folderWith(), 'trace.bin');
      const flags = ['--headless', '--browser-arg', '--js-flags=--expose-gc', '--rounds', '1'];
      await wcause(['record', url, ...flags, '--script', script, '-o', trace]);
      graph = await wcauseJson(['graph', trace]);
    }),
  );

  test('real input is a root cause', () => {
    const input = ancestry(graph, nodeMarked(graph, 'thrower')).nodes.find(
      ({ kind }) => kind === 'input',
    );
    assert.deepEqual([input.label, input.cause], ['click on button#save', 'root']);
    assert.ok(kindsAbove('leaves').includes('input'));
  });

  test('focus that a press has moved is input', () => {
    assert.deepEqual(triggers('focused'), [['input', 'focusin on button#save', 'root']]);
  });

  test('so are a selection, an edit and a scroll that the user made', () => {
    assert.deepEqual(triggers('selected'), [['input', 'selectionchange on document', 'root']]);
    assert.deepEqual(triggers('edited'), [['input', 'input on div#editor', 'root']]);
    assert.deepEqual(triggers('scrolled'), [['input', 'scroll on div#list', 'root']]);
  });

  test('input does not explain a scroll of something that it did not go through', () => {
    assert.deepEqual(triggers('unexplained'), []);
  });

  test('the root cause of a finalizer is the garbage collector', () => {
    for (const mark of ['first', 'second'])
      assert.deepEqual(triggers(mark), [['gc', 'garbage collector', 'root']]);
  });

  test('the document causes its scripts, modules and images', () => {
    for (const mark of ['module', 'parsed']) assert.deepEqual(kindsAbove(mark), ['document']);
  });

  test('a navigation leads from the old document to the new', () => {
    assert.ok(
      ancestry(graph, nodeMarked(graph, 'arrived')).nodes.includes(nodeMarked(graph, 'leaves')),
    );
  });

  test('an action has the stack of the app, and nothing else', () => {
    const place = (frame) =>
      `${frame.function} ${path.basename(frame.url)}:${frame.line}:${frame.column}`;
    const [timer] = edgesTo('thrower');
    const listener = graph.edges.find(
      ({ to, kind }) => to === timer.from && kind === 'registration',
    );
    assert.deepEqual([timer.action, ...timer.stack.map(place)], ['setTimeout', 'save app.js:5:3']);
    assert.deepEqual(listener.stack.map(place), ['arm app.js:2:35', ' app.js:23:1']);
  });

  test('an error is recorded in the event that it came from', () => {
    const errorsOf = (mark) =>
      nodeMarked(graph, mark).errors.map(({ message, stack }) => [message, stack[0].line]);
    assert.deepEqual(errorsOf('thrower'), [['Uncaught RangeError: too far', 5]]);
    assert.deepEqual(errorsOf('rejecter'), [['Uncaught (in promise) Error: async', 21]]);
  });

  test('a request belongs to the event that asked for it', () => {
    const own = graph.requests.filter(({ event }) => event === nodeMarked(graph, 'asker').id);
    assert.deepEqual(own.map(({ url }) => new URL(url).search).sort(), [
      '?a',
      '?b',
      '?beacon',
      '?fetch',
    ]);
  });

  test('a cause that no hook sees is unknown, and not guessed', () => {
    assert.equal(nodeMarked(graph, 'animated').cause, 'unknown');
    assert.deepEqual(
      edgesTo('animated').map(({ kind }) => kind),
      ['registration'],
    );
  });

  test('a flood of one action keeps all its edges and its first stacks, and says so', () => {
    const flood = graph.edges.filter(({ action }) => action === 'dispatch x');
    assert.equal(flood.length, 2000);
    assert.equal(flood[0].stack[0].function, 'flood');
    assert.equal(
      flood.some(({ stack }) => stack.length === 0),
      /have no stack/.test(graph.warnings),
    );
  });
});

test('a collector that stalls loses records, in bounded memory, and the trace says so', async (t) => {
  const MARKS = 700;
  const trace = path.join(folderWith(), 'trace.bin');
  const collector = start(['collect', '--until', 'mark:done', '--timeout', '200', '-o', trace]);
  t.after(() => collector.child.kill('SIGKILL'));
  const tag = String(await once(collector.child.stdout, 'data'));
  const browser = await launchChromium();
  t.after(() => browser.close());
  const page = await browser.newPage();
  const connected = page
    .waitForEvent('websocket')
    .then((socket) => socket.waitForEvent('framesent'));
  await withSite({ 'index.html': tag }, (site) => page.goto(site.url));
  await connected;

  collector.child.kill('SIGSTOP');
  await page.evaluate((count) => {
    for (let i = 0; i < count; i++)
      (performance.mark(String(i).padEnd(100_000)), performance.clearMarks());
    performance.mark('done');
  }, MARKS);
  collector.child.kill('SIGCONT');
  assert.equal((await collector.done).status, 0);

  const graph = await wcauseJson(['graph', trace]);
  const kept = graph.nodes.flatMap(({ marks }) => marks).filter((mark) => mark !== 'done').length;
  assert.ok(kept > 300 && kept < MARKS, `${kept} marks were kept`);
  assert.ok(Number(/(\d+) records .* were lost/.exec(graph.warnings)[1]) >= MARKS - kept);
});
