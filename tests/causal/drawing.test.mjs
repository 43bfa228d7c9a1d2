// What a drawing shows, as Graphviz itself reads and lays out our DOT. fold_test.c has the rules
// that hold for any graph.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { wcause, wcauseJson } from '../support/wcause.mjs';
import { APP, dispatcherTrace, GRID, gridTrace } from './libraries.mjs';
import { loopTrace, saveTrace, Trace } from './traces.mjs';

const SCREEN_POINTS = 1200;

const save = saveTrace().write();
const word = (number) => [...String(number)].map((digit) => 'abcdefghij'[digit]).join('');

/** `paths` has the titles on each way from a node that no arrow leads to, to one that leads nowhere. */
async function drawing(file, ...flags) {
  const { stdout } = await wcause(['graph', file, ...flags]);
  const laidOut = JSON.parse(execFileSync('dot', ['-Tdot_json'], { input: stdout }));
  const { objects = [], edges = [], label } = laidOut;
  const text = (markup) => markup.replace(/(<[^>]*>)+/g, '|').replace(/^\||\|$/g, '');
  const nodes = objects.filter(({ name }) => !name.startsWith('cluster'));
  const pathsFrom = (node) => {
    const title = /<b>(.*?)<\/b>/.exec(node.label)[1];
    const next = edges.filter(({ tail }) => tail === node._gvid);
    const below = next.flatMap(({ head }) => pathsFrom(objects[head]));
    return below.length ? below.map((path) => `${title} > ${path}`) : [title];
  };
  const heads = nodes.filter(({ _gvid }) => !edges.some(({ head }) => head === _gvid));
  const svg = () => execFileSync('dot', ['-Tsvg'], { input: stdout }).toString();
  return {
    nodes: nodes.map((node) => text(node.label)),
    paths: heads.flatMap(pathsFrom),
    legend: text(label),
    width: () => Number(/<svg width="(\d+)pt"/.exec(svg())[1]),
  };
}

test('each root cause has its own tree, with a library as one step between the app', async () => {
  assert.deepEqual((await drawing(gridTrace().write())).paths, [
    'load of (index) > script app.js',
    'click on button#open ×3 > openSales ×3 > @acme/grid > openSales ×3 > @acme/grid > openSales ×3',
    'click on button#help ×3 > showHelp ×3 > @acme/grid',
  ]);
});

test('a node is named after the call of the app, and has no minified or mangled name', async () => {
  const nodes = (await drawing(gridTrace().write())).nodes.join('\n');
  assert.match(
    nodes,
    /^grid\.table\(\) at app\.js:2\|@acme\/grid\|microtask ×90\|.*\|wasm grid::draw\(\) ×90/m,
  );
  assert.match(nodes, /^openSales ×3\|after grid\.table\(\) at app\.js:2\|/m);
  assert.match(nodes, /^openSales ×3\|after table\.delete\(\) at app\.js:3\|.*mark shown ×3/m);
  assert.doesNotMatch(nodes, /promise|\b[gqS]\b|_ZN|malloc/);
});

test('calls through one dispatcher stay a sequence', async () => {
  const { paths } = await drawing(dispatcherTrace().write());
  assert.equal(paths.length, 1);
  assert.equal(paths[0].split(' > ').length, 13);
});

test('an event of unknown cause shares no node with those whose cause is known', async () => {
  const trace = new Trace();
  const page = trace.context();
  const click = page.event('input', 'click', { root: 1 });
  for (let i = 0; i < 56; i++) page.event('timer', 'tick', { causes: [page.action(click, 'set')] });
  page.event('timer', 'tick');
  const { nodes, legend } = await drawing(trace.write());
  assert.deepEqual(
    nodes.map((node) => [node.split('|')[0], node.includes('cause unknown')]).sort(),
    [
      ['click', false],
      ['timer tick ×56', false],
      ['timer tick', true],
    ],
  );
  assert.match(legend, /98\.3% of 58 events lead back to a root cause/);
});

test('a join is drawn, and a registration only where it is all that is known', async () => {
  const start = 'click on button#save > run > run';
  assert.deepEqual((await drawing(save)).paths.sort(), [
    `${start} > app.js`,
    `${start} > message on self > app.js`,
    'load of (index) > script app.js > listener for resize on window',
    'load of (index) > script app.js > timer from setInterval',
  ]);
});

test('a minute at 60 Hz folds into one node with a count', async () => {
  const minute = loopTrace(3601).write();
  const { nodes } = await drawing(minute);
  assert.equal(nodes.length, 3);
  assert.match(nodes[1], /draw ×3,600\|in a loop\|.*\|wasm render ×3,600/);
  assert.match(nodes[2], /mark end/);
  assert.equal((await wcauseJson(['graph', minute])).nodes.length, 3602);

  const { stderr } = await wcause(['graph', minute, '--all', '--format', 'svg'], { status: 2 });
  assert.match(stderr, /too many to lay out[^]*--around/);
});

test('a loop of the app through a library is one node', async () => {
  const trace = new Trace();
  const page = trace.context();
  const [own, library] = [APP, GRID].map((url) => ({ name: 'poll', url, line: 1, column: 1 }));
  let event = page.event('input', 'click', { root: 1 });
  for (let turn = 0; turn < 50; turn++) {
    const waiting = page.action(event, 'await', [own]);
    const timer = page.event('timer', 'g', {
      causes: [page.action(event, 'setTimeout', [library, own])],
    });
    event = page.event('promise', '', {
      causes: [[waiting, 'registration'], page.action(timer, 'resolve')],
    });
  }
  const { paths, nodes } = await drawing(trace.write());
  assert.deepEqual(paths, ['click > @acme/grid > poll ×50']);
  assert.match(nodes.join(), /in a loop, through @acme\/grid/);
});

test('an app that is all minified is not taken for a library', async () => {
  const trace = new Trace();
  const page = trace.context();
  trace.collector.add('resource', { url: APP, bytes: 'f();'.repeat(1000) });
  let event = page.event('input', 'click', { root: 1 });
  for (const kind of ['timer', 'frame'])
    event = page.event(kind, 'e', {
      causes: [page.action(event, 'ask', [{ name: 'n', url: APP, line: 1, column: 1 }])],
    });
  assert.deepEqual((await drawing(trace.write())).paths, ['click > app.js > animation frame']);
});

test('input that only a library watches shares one tree', async () => {
  const trace = new Trace();
  const page = trace.context();
  const script = page.event('script', GRID, { root: 1 });
  const watching = [page.action(script, 'addEventListener', 1, GRID), 'registration'];
  for (let i = 0; i < 40; i++) {
    const input = page.event('input', `mousemove on #${word(i)}`, { root: 1 });
    page.event('listener', 'mousemove', { causes: [page.action(input, 'dispatch'), watching] });
  }
  const { nodes } = await drawing(trace.write());
  assert.equal(nodes.length, 3);
  assert.match(nodes.join(), /mousemove on #c\|and 37 others/);
});

test('broad trees, and many of them, stay within the width of a screen', async () => {
  const trace = new Trace();
  const page = trace.context();
  for (const [root, breadth] of [14, 2, 1, 6, 1, 1, 3, 1].entries()) {
    const click = page.event('input', `click on button#${word(root)}`, { root: 1 });
    for (let i = 0; i < breadth; i++)
      page.event('timer', `refreshThePanelOf_${word(i)}`, {
        causes: [page.action(click, 'set', 1 + i)],
      });
  }
  const { nodes, width } = await drawing(trace.write());
  assert.equal(nodes.length, 37);
  assert.ok(width() <= SCREEN_POINTS, `${width()} points`);
});

test('--all draws each event', async () => {
  assert.equal((await drawing(loopTrace(20).write(), '--all')).nodes.length, 21);
  assert.equal((await drawing(gridTrace(2).write(), '--all')).nodes.length, 38);
});

test('events that all differ fold more coarsely', async () => {
  const trace = new Trace();
  const page = trace.context();
  const causes = [page.action(page.event('input', 'go', { root: 1 }), 'set')];
  for (let i = 0; i < 500; i++) page.event('timer', word(i), { causes });
  assert.match((await drawing(trace.write())).nodes[1], /^timer a\|.*and 497 others/);
});

test('what has no room is counted, and an error is drawn before all else', async () => {
  const trace = new Trace();
  const page = trace.context();
  let event;
  for (let i = 0; i < 100; i++) {
    const click = page.event('input', word(i), { root: 1 });
    event = page.event('timer', 'tick', { causes: [page.action(click, 'set')] });
  }
  page.add('error', { event, message: 'the last one fails' });
  const { nodes, legend } = await drawing(trace.write());
  assert.equal(nodes.length, 120);
  assert.match(nodes.join(), /the last one fails/);
  assert.match(legend, /No room for 80 events/);
});

test('--around draws causes and effects, and nothing else', async () => {
  const { nodes } = await drawing(save, '--around', '5');
  assert.equal(nodes.length, 7);
  assert.doesNotMatch(nodes.join(), /noise|resize/);
});

test('a drawing leaves out the steps of a loop script that led to nothing', async () => {
  const trace = new Trace();
  const page = trace.context();
  page.event('step', 'idle', { root: true });
  page.event('step', 'busy', { root: true, marks: ['went'] });
  const file = trace.write();
  assert.deepEqual((await drawing(file)).paths, ['busy']);
  assert.equal((await drawing(file, '--all')).nodes.length, 2);
});
