// Naming events, listing them, and explaining them.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { wcause, wcauseJson } from '../support/wcause.mjs';
import { dispatcherTrace, gridTrace } from './libraries.mjs';
import { loopTrace, saveTrace, Trace } from './traces.mjs';

const save = saveTrace().write();
const text = async (...args) => (await wcause(args)).stdout;

test('each form of EVENT finds its event', async () => {
  const forms = {
    4: 4,
    '#4': 4,
    'mark:saved': 7,
    'wasm:step': 3,
    'wasm:step#2': 3,
    'wasm:step#3': 5,
    'wasm:step#7': 5,
    'request:rows.json': 5,
    error: 7,
    'error#1': 7,
  };
  for (const [form, event] of Object.entries(forms))
    assert.equal((await wcauseJson(['why', save, form])).event, event, form);
});

test('a name that ends in #N is taken whole if it exists', async () => {
  const trace = new Trace();
  const page = trace.context();
  for (const mark of ['row', 'row', 'row#2']) page.event('timer', '', { marks: [mark] });
  const file = trace.write();
  assert.equal((await wcauseJson(['why', file, 'mark:row#2'])).event, 2);
  assert.equal((await wcauseJson(['why', file, 'mark:row#1'])).event, 0);
});

test('an EVENT that matches nothing says what would', async () => {
  const answers = {
    99: /no event 99\n.*0 to 8/,
    'mark:svaed': /no mark is named "svaed"\n.*noise, saved/,
    'wasm:close': /open, step/,
    'wasm:step#8': /#1 to #7/,
    'wasm:step#0': /#1 to #7/,
    'request:cols': /rows\.json/,
    'error#2': /#1 to #1/,
    errors: /does not name an event\n.*mark:NAME/,
    'replay:1': /--replayable/,
  };
  for (const [form, answer] of Object.entries(answers))
    assert.match((await wcause(['why', save, form], { status: 2 })).stderr, answer);
});

test('why reads as a diagnostic, from the click to the line that threw', async () => {
  assert.equal(
    await text('why', save, 'error'),
    `the error "Error: disk full" comes from click on button#save, 39.0 ms earlier

#2 click on button#save  root cause  (at 0.001 s, took 100 µs)
 │  dispatch
 ▼
#3 run: listener for click on button#save  (at 0.001 s, took 100 µs)
 │  registered by #1 script app.js: addEventListener at app.js:1:1 in run
 │    1 | addEventListener('click', save);
 │      | ^^^^^^^^^^^^^^^^
 │  calls Wasm: step ×2, open
 │  setTimeout at app.js:2:1 in run
 │    2 | setTimeout(flush, 20);
 │      | ^^^^^^^^^^
 ▼
#5 run: timer from setTimeout  (at 0.021 s, took 9.0 ms)
 │  calls Wasm: step ×5
 │  postMessage at app.js:3:1 in run
 │    3 | postMessage(rows);
 │      | ^^^^^^^^^^^
 ▼
#6 message on self  (at 0.031 s, took 100 µs, in worker worker.js)
 │  postMessage
 ▼
#7 app.js: after Promise.all  (at 0.040 s, took 100 µs, in page (index))
    also waited for #5 run (timer from setTimeout): fetch at app.js:4:1 in run
    marks saved
    throws Error: disk full at app.js:5:7
      5 | throw new Error('disk full');
        |       ^^^^^^^^^
`,
  );
});

test('why as JSON has each step with its action and stack', async () => {
  const { known, chain } = await wcauseJson(['why', save, 'mark:saved']);
  assert.ok(known);
  assert.deepEqual(
    chain.map((step) => [step.id, step.edge, step.action, step.stack?.[0]?.line]),
    [
      [2, undefined, undefined, undefined],
      [3, 'trigger', 'dispatch', undefined],
      [5, 'trigger', 'setTimeout', 2],
      [6, 'trigger', 'postMessage', 3],
      [7, 'join', 'postMessage', undefined],
    ],
  );
  assert.deepEqual(
    chain[4].other_edges.map((edge) => edge.action),
    ['fetch'],
  );
});

test('why as DOT holds no unrelated event', async () => {
  const dot = await text('why', save, 'mark:saved', '--format', 'dot');
  assert.match(dot, /^digraph[^]*click on button#save/);
  assert.doesNotMatch(dot, /noise|resize/);
});

test('an unknown cause is called unknown', async () => {
  assert.match(
    await text('why', save, '8'),
    /^#8 listener for resize on window has an unknown cause[^]*registered by #1/,
  );
  assert.equal((await wcauseJson(['why', save, '8'])).known, false);
});

test('a loop is one step, unless --all is given', async () => {
  const file = loopTrace(300).write();
  const folded = await text('why', file, 'mark:end');
  assert.match(
    folded,
    /#1 animation frame draw.*\n.*comes round 300 times.*\n.*\n#300 animation frame draw/,
  );
  assert.ok(folded.split('\n').length < 15);
  assert.equal(
    (await text('why', file, 'mark:end', '--all')).match(/^#\d+ animation frame draw/gm).length,
    300,
  );
});

test("a library's work is one line between the app's, unless --all is given", async () => {
  const file = gridTrace().write();
  const told = await text('why', file, 'mark:shown');
  assert.deepEqual(told.match(/^#\d+ .*?(?= {2})|^ ┊.*|(?<=^ │ {2})\S+\(\) at \S+/gm), [
    '#2 click on button#open',
    '#3 openSales: listener for click on button#open',
    'grid.table() at app.js:2:28',
    ' ┊  @acme/grid: 30 events  (#4 … #33)',
    '#34 openSales: after grid.table()',
    'table.delete() at app.js:3:21',
    ' ┊  @acme/grid: 30 events  (#35 … #64)',
    '#65 openSales: after table.delete()',
  ]);
  const all = await text('why', file, 'mark:shown', '--all');
  assert.equal(all.match(/^#\d+ /gm).length, 64);
  assert.match(all, /calls Wasm: S ×3, malloc ×2, _ZN4grid4drawEv/);
});

test('calls through one dispatcher are not taken for a loop', async () => {
  const told = await text('why', dispatcherTrace().write(), 'mark:finish');
  assert.match(told, /marks connect[^]*marks prepare[^]*marks query[^]*marks finish/);
  assert.doesNotMatch(told, /a loop/);
});

test("a function's waits for a library are a loop only if they are on one line", async () => {
  const told = (lines) => {
    const trace = new Trace();
    const page = trace.context();
    const library = 'http://app.test/node_modules/db/db.js';
    let event = page.event('input', 'click on button#go', { root: 1 });
    for (const line of lines) {
      const waiting = page.action(event, 'await', line);
      const reply = page.event('message', 'message on Worker', {
        causes: [page.action(event, 'postMessage', 1, library)],
      });
      event = page.event('promise', '', {
        causes: [[waiting, 'registration'], page.action(reply, 'resolve')],
      });
    }
    return text('why', trace.write(), `${2 * lines.length}`);
  };
  assert.doesNotMatch(await told([10, 11, 12, 13]), /a loop/);
  assert.match(await told([10, 10, 10, 10]), /a loop: it comes round 4 times/);
});

test('of a long chain, the two ends are told and the rest is counted', async () => {
  const trace = new Trace();
  const page = trace.context();
  let event = page.event('input', 'click', { root: 1 });
  for (let line = 1; line < 100; line++)
    event = page.event('timer', 'next', { causes: [page.action(event, 'setTimeout', line)] });
  const told = await text('why', trace.write(), '99');
  assert.match(told, /^#5 .*\n ┊ {2}88 more steps .*\n ▼\n#94 /m);
  assert.ok(told.split('\n').length < 45);
});

test('events names those whose label is empty or minified', async () => {
  const lines = await text('events', gridTrace(1).write());
  assert.match(
    lines,
    /microtask +@acme\/grid: microtask .*\n.*promise +openSales: after grid\.table\(\)/,
  );
});

test('a trace can come from standard input', async () => {
  assert.equal(
    (await wcauseJson(['why', '-', 'error'], { input: fs.readFileSync(save) })).event,
    7,
  );
});

test('events are found by text and by kind', async () => {
  const ids = async (...args) =>
    (await wcauseJson(['events', save, ...args])).events.map((event) => event.id);
  assert.equal((await ids()).length, 9);
  assert.deepEqual(await ids('--kind', 'timer'), [4, 5]);
  assert.deepEqual(await ids('--kind', 'wasm'), [3, 5]);
  assert.deepEqual(await ids('--kind', 'request'), [5]);
  assert.deepEqual(await ids('--grep', 'BUTTON#save'), [2, 3]);
  assert.deepEqual(await ids('--grep', 'disk full'), [7]);
  assert.deepEqual(await ids('--grep', 'rows.json'), [5]);
  assert.deepEqual(await ids('--grep', 'step', '--kind', 'timer'), [5]);
  assert.match(
    (await wcause(['events', save, '--kind', 'click'])).stderr,
    /kinds in this trace are: document, script, input/,
  );
});

test('a line of events gives the names that why takes', async () => {
  assert.match(
    await text('events', save, '--grep', 'rows'),
    /\n +5 +0\.021 s +9\.0 ms +timer +setTimeout +wasm:step +request:rows\.json\n$/,
  );
});

test('blame totals by root cause and by script', async () => {
  const { total, roots, scripts } = await wcauseJson(['blame', save]);
  const costOf = (row) => [row.events, row.time_us, row.wasm_calls, row.requests, row.bytes];
  assert.deepEqual(costOf(total), [9, 9700, 8, 1, 7200]);
  assert.deepEqual(
    roots.map((root) => [root.label, root.known, ...costOf(root)]),
    [
      ['click on button#save', true, 5, 9400, 8, 1, 7200],
      ['http://app.test/', true, 3, 200, 0, 0, 0],
      ['resize on window', false, 1, 100, 0, 0, 0],
    ],
  );
  assert.deepEqual(
    [scripts[0].url, ...costOf(scripts[0])],
    ['http://app.test/app.js', 6, 9500, 8, 1, 7200],
  );
});

test('blame leads with where the time went, and its line', async () => {
  assert.match(
    await text('blame', save),
    /9\.0 ms \(92\.8%\) in run \(timer from setTimeout\)\n.*app\.js:2:1\n +2 \| setTimeout\(flush, 20\);\n.*\^+\n +cause: click on button#save/,
  );
});

test('a chain may begin with a loop whose start is unknown', async () => {
  const trace = new Trace();
  const page = trace.context();
  let causes = [];
  for (let turn = 0; turn < 5; turn++)
    causes = [page.action(page.event('timer', 'tick', { causes }), '')];
  assert.match(await text('why', trace.write(), '4'), /a loop: it comes round 5 times/);
});
