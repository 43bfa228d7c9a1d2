// The graph that records add up to, and the formats that `graph` writes it in.
import assert from 'node:assert/strict';

import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { folderWith, wcause, wcauseJson } from '../support/wcause.mjs';
import { networkTrace, ORIGIN_US, saveTrace, Trace } from './traces.mjs';

const save = saveTrace().write();
const graphOf = (trace) => wcauseJson(['graph', trace.write()]);
const labels = (graph) => graph.nodes.map((node) => node.label);
const arrows = ({ nodes, edges }) =>
  edges.map(({ from, to }) => `${nodes[from].label}>${nodes[to].label}`);

test('JSON has every event, edge and request', async () => {
  const graph = await wcauseJson(['graph', save]);
  assert.equal(graph.version, 1);
  assert.deepEqual(graph.nodes[3], {
    id: 3,
    kind: 'listener',
    label: 'click on button#save',
    context: 0,
    start_us: 1200,
    duration_us: 100,
    own_us: 100,
    cause: 'known',
    marks: [],
    wasm: [
      { module: 'app.wasm', export: 'open', calls: 1 },
      { module: 'app.wasm', export: 'step', calls: 2 },
    ],
  });
  assert.deepEqual(
    graph.edges.filter((edge) => edge.to === 3),
    [
      { from: 2, to: 3, kind: 'trigger', action: 'dispatch', stack: [] },
      {
        from: 1,
        to: 3,
        kind: 'registration',
        action: 'addEventListener',
        stack: [{ function: 'run', url: 'http://app.test/app.js', line: 1, column: 1 }],
      },
    ],
  );
  assert.deepEqual(
    graph.requests.map(({ event, bytes }) => [event, bytes]),
    [[5, 7200]],
  );
});

test('a registration alone leaves the cause unknown, and the share says so', async () => {
  const graph = await wcauseJson(['graph', save]);
  assert.deepEqual(
    graph.nodes.filter((node) => node.cause === 'unknown').map((node) => node.label),
    ['resize on window'],
  );
  assert.equal(graph.known_cause_share.toFixed(4), (8 / 9).toFixed(4));
});

test('an event reaches a root by any trigger or join, and never by a registration', async () => {
  const trace = new Trace();
  const page = trace.context();
  const fromRoot = page.action(page.event('input', 'click', { root: 1 }), 'call');
  const lost = page.event('listener', 'resize', { causes: [[fromRoot, 'registration']] });
  const fromLost = page.action(lost, 'call');
  page.event('timer', 'known, but not rooted', { causes: [fromLost] });
  page.event('promise', 'rooted', { causes: [[fromRoot, 'join'], fromLost] });
  const graph = await graphOf(trace);
  assert.deepEqual([graph.rooted_share, graph.known_cause_share], [0.5, 0.75]);
  const { stderr } = await wcause(['graph', trace.write(), '-o', path.join(folderWith(), 'a.dot')]);
  assert.match(stderr, /^50\.0% of 4 events lead back to a root cause/);
});

test('messages order contexts, though their clocks disagree', async () => {
  const trace = new Trace();
  const page = trace.context();
  const slow = trace.context('worker', 'http://app.test/w.js', ORIGIN_US - 5e6);
  const ask = page.event('input', 'ask', { root: 1 });
  slow.event('timer', 'before');
  const answer = slow.event('message', 'answer', { causes: [page.action(ask, 'postMessage')] });
  page.event('message', 'reply', { causes: [slow.action(answer, 'postMessage')] });
  const graph = await graphOf(trace);
  assert.deepEqual(labels(graph), ['before', 'ask', 'answer', 'reply']);
  assert.deepEqual(arrows(graph), ['ask>answer', 'answer>reply']);
});

test('edges that would close a cycle are dropped', async () => {
  const trace = new Trace();
  const [page, frame] = [trace.context(), trace.context('frame')];
  const [a, b, c] = [page.event('timer', 'a'), page.event('timer', 'b'), frame.event('timer', 'c')];
  page.edge(a, page.action(a, 'self'));
  page.edge(a, page.action(b, 'backwards'));
  frame.edge(c, page.action(b, 'out'));
  page.edge(b, frame.action(c, 'back'));
  const { edges } = await graphOf(trace);
  assert.equal(edges.length, 1);
  assert.ok(edges[0].from < edges[0].to);
});

test('records that name a lost event give no edge, and its marks are kept', async () => {
  const trace = new Trace();
  const page = trace.context();
  page.add('event', { id: 10, kind: 'timer', label: 'kept' });
  page.add('loss', { records: 3 });
  page.add('action', { id: 21, event: 20, name: 'setTimeout' });
  page.add('mark', { event: 20, name: 'orphan' });
  page.add('event', { id: 30, kind: 'timer', label: 'later' });
  page.add('edge', { action: 21, event: 30 });
  for (const calls of [2, 3]) page.add('export_calls', { event: 10, module: 1, name: 'f', calls });
  const graph = await graphOf(trace);
  assert.deepEqual(graph.edges, []);
  assert.deepEqual(
    graph.nodes.map((node) => node.marks),
    [[], [], ['orphan']],
  );
  assert.deepEqual(graph.nodes[0].wasm, [{ module: 'app.wasm', export: 'f', calls: 5 }]);
  assert.match(graph.warnings[0], /3 records .* were lost/);
});

test('listeners that share a record each have their id and their registration', async () => {
  const trace = new Trace();
  const page = trace.context();
  const script = page.event('script', 'app.js', { root: 1 });
  const [a, b, dispatch] = ['a', 'b', 'dispatch'].map((name) => page.action(script, name).id);
  // The last number is cut short.
  const further = [0, b, 0x80];
  const shared = { kind: 'listener', label: 'x', start_us: 50, trigger: dispatch };
  page.add('listeners', { id: 10, ...shared, registration: a, further });
  page.add('mark', { event: 12, name: 'third' });
  const { nodes, edges } = await wcauseJson(['graph', trace.write()]);
  assert.deepEqual(
    nodes
      .slice(1)
      .map(({ id, marks }) => [
        ...edges.filter(({ to }) => to === id).map(({ action }) => action),
        ...marks,
      ]),
    [['dispatch', 'a'], ['dispatch'], ['dispatch', 'b', 'third']],
  );
});

test('requests are paired with actions by URL and time, or left unknown', async () => {
  const file = networkTrace().write();
  const { nodes, requests } = await wcauseJson(['graph', file]);
  assert.deepEqual(
    requests.map(
      ({ url, event }) => `${new URL(url).pathname} ${nodes[event]?.marks ?? 'unknown'}`,
    ),
    [
      '/ page',
      '/app.js page',
      '/logo.png loaded',
      '/hop framing',
      '/ framing',
      '/favicon.ico unknown',
      '/logo.png cached',
    ],
  );
  assert.deepEqual((await wcauseJson(['why', file, 'mark:end'])).chain[0].marks, ['framing']);
  assert.match(
    (await wcause(['why', file, 'request:favicon'], { status: 2 })).stderr,
    /is unknown/,
  );
});

test('--around keeps causes and effects, and nothing else', async () => {
  const graph = await wcauseJson(['graph', save, '--around', 'request:rows']);
  assert.deepEqual(
    graph.nodes.map((node) => node.id),
    [0, 1, 2, 3, 5, 6, 7],
  );
});

test('the extension of -o chooses SVG', async () => {
  const file = path.join(folderWith(), 'graph.svg');
  await wcause(['graph', save, '-o', file]);
  assert.match(
    fs.readFileSync(file, 'utf8'),
    /<svg[^]*click on button#save[^]*worker worker\.js|<svg[^]*worker worker\.js[^]*click on button#save/,
  );
});

test('no output replaces its own trace', async () => {
  const before = fs.readFileSync(save);
  assert.match(
    (await wcause(['graph', save, '-o', save], { status: 2 })).stderr,
    /would replace the trace/,
  );
  assert.deepEqual(fs.readFileSync(save), before);
});

test('a trace with no events gives empty answers in each format', async () => {
  const empty = new Trace().write();
  for (const format of ['dot', 'svg', 'json', 'perfetto'])
    assert.ok((await wcause(['graph', empty, '--format', format])).stdout);
  assert.equal((await wcauseJson(['blame', empty])).total.events, 0);
  assert.match((await wcause(['why', empty, '0'], { status: 2 })).stderr, /has no events/);
});

test('Perfetto slices nest, and each flow joins the slices of its edge', async () => {
  const trace = new Trace();
  const page = trace.context();
  const early = trace.context('worker', 'http://app.test/w.js');
  // A coarse clock gives equal times, and microtasks give overlaps.
  const spans = [
    [100, 0],
    [100, 0],
    [100, 500],
    [100, 500],
    [200, 0],
    [300, 900],
    [1200, 0],
  ];
  let cause;
  for (const [at, took] of spans)
    cause = page.action(page.event('timer', 't', { at, took, causes: cause && [cause] }), 'a');
  early.event('message', 'm', { at: 0, causes: [cause] });
  const file = trace.write();
  const { traceEvents } = JSON.parse(
    (await wcause(['graph', file, '--format', 'perfetto'])).stdout,
  );

  const slices = traceEvents.filter(({ ph }) => ph === 'X');
  assert.equal(slices.length, 8);
  for (const [i, a] of slices.entries()) {
    for (const b of slices.slice(i + 1).filter(({ tid }) => tid === a.tid))
      assert.ok(b.ts >= a.ts + a.dur || (b.ts > a.ts && b.ts + b.dur <= a.ts + a.dur));
  }
  assert.ok(
    slices[4].ts + slices[4].dur <= slices[3].ts + slices[3].dur,
    'a nested event stays nested',
  );

  const owner = (flow) =>
    slices.findLast(({ tid, ts, dur }) => tid === flow.tid && ts <= flow.ts && flow.ts <= ts + dur)
      .args.id;
  const flows = traceEvents
    .filter(({ ph }) => ph === 's')
    .map((start) => {
      const end = traceEvents.find(({ ph, id }) => ph === 'f' && id === start.id);
      assert.ok(start.ts < end.ts);
      return [owner(start), owner(end)];
    });
  assert.deepEqual(
    flows,
    (await wcauseJson(['graph', file])).edges.map(({ from, to }) => [from, to]),
  );
});
