// However a recording ends, it leaves a readable trace and nothing else.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { serve } from '../support/site.mjs';
import {
  binary,
  folderWith,
  record,
  recordGraph,
  start,
  wcause,
  wcauseJson,
} from '../support/wcause.mjs';
import { privateTemp, until } from './processes.mjs';

const page = (script) => folderWith({ 'index.html': `<!doctype html><script>${script}</script>` });
const marksOf = (graph) => graph.nodes.flatMap((node) => node.marks);

/** Starts to record a page, and waits until the trace on disk has its mark "early". */
async function recording(t, script = '') {
  const temp = privateTemp(t);
  const cwd = page(`performance.mark('early'); ${script}`);
  const run = start(['record', '.', '--headless'], { cwd, env: temp.env });
  t.after(() => run.child.kill());
  const graph = () => wcauseJson(['graph', 'trace.bin'], { cwd });
  await until(
    async () =>
      fs.existsSync(path.join(cwd, 'trace.bin')) && marksOf(await graph()).includes('early'),
    'the first mark',
  );
  const assertTidy = () => {
    assert.deepEqual(temp.leftovers(), []);
    assert.deepEqual(fs.readdirSync(cwd).sort(), ['index.html', 'trace.bin']);
  };
  return { ...run, temp, graph, assertTidy };
}

test('Ctrl-C ends the recording in good order', async (t) => {
  const run = await recording(t);
  run.child.kill('SIGINT');
  assert.equal((await run.done).status, 0);
  assert.deepEqual((await run.graph()).warnings, []);
  run.assertTidy();
});

test('after SIGKILL the trace reads with a warning, and the browser and its profile go', async (t) => {
  const run = await recording(t, 'setInterval(() => {}, 5)');
  run.child.kill('SIGKILL');
  await until(() => run.temp.leftovers().length === 0, 'the clean-up');
  assert.match((await run.graph()).warnings.join(), /cut off/);
  run.assertTidy();
});

for (const [what, pattern, message] of [
  ['browser', /^(?!.*--type=).*--remote-debugging-pipe/s, /browser ended unexpectedly/],
  ['tab', /--type=renderer/, /tab crashed/],
]) {
  test(`a ${what} that dies gives status 2 and the trace so far`, async (t) => {
    const run = await recording(t);
    for (const pid of run.temp.processes(pattern)) process.kill(pid, 'SIGKILL');
    const { status, stderr } = await run.done;
    assert.equal(status, 2);
    assert.match(stderr, message);
    assert.match((await run.graph()).warnings.join(), message);
    run.assertTidy();
  });
}

test('a navigation keeps the events of both documents', async () => {
  const { marks } = await recordGraph(
    folderWith({
      'index.html': `<script>setTimeout(() => { performance.mark('leaving'); location = 'b.html'; }, 200);
        addEventListener('pagehide', () => performance.mark('hidden'))</script>`,
      'b.html': `<script>performance.mark('done')</script>`,
    }),
  );
  assert.deepEqual(marks.sort(), ['done', 'hidden', 'leaving']);
});

test('a page that hangs times out, and what it did before is kept', async (t) => {
  const temp = privateTemp(t);
  const cwd = page(`performance.mark('early'); setTimeout(() => { for (;;); }, 500)`);
  const args = ['record', '.', '--headless', '--until', 'mark:done', '--timeout', '6'];
  const { stderr } = await wcause(args, { cwd, env: temp.env, status: 2 });
  assert.match(stderr, /did not call performance\.mark\('done'\) within 6 s/);
  assert.match(stderr, /blocked or busy/);
  assert.deepEqual(marksOf(await wcauseJson(['graph', 'trace.bin'], { cwd })), ['early']);
  assert.deepEqual(temp.leftovers(), []);
});

test('dialogs are accepted and reported', async () => {
  const { marks, graph } = await recordGraph(
    page(
      `alert('hi\\ud800'); performance.mark(confirm('sure?') + prompt('name', 'x')); performance.mark('done')`,
    ),
  );
  assert.deepEqual(marks, ['truex', 'done']);
  assert.match(graph.warnings.join(), /dialog.*sure\?/);
});

test('a worker blocked in Atomics.wait does not hold up the end, and its events are kept', async () => {
  const folder = folderWith({
    'index.html': `<script>new Worker('w.js').onmessage = () => setTimeout(() => performance.mark('done'), 200)</script>`,
    'w.js': `performance.mark('before'); postMessage(0); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);`,
  });
  const { marks, graph } = await recordGraph(folder, ['--isolate']);
  assert.deepEqual(marks, ['before', 'done']);
  assert.match(graph.warnings.join(), /w\.js is blocked/);
});

test('a disk that fills up gives status 2, and a trace that reads up to there', async (t) => {
  const temp = privateTemp(t);
  const cwd = page(`performance.mark('early');
    setTimeout(() => setInterval(() => performance.mark(crypto.getRandomValues(new Uint32Array(2000)).join()), 10), 1000)`);
  const run = start(['record', '.', '--headless'], { cwd, env: temp.env });
  await run.said(/Recording/);
  assert.equal(spawnSync('prlimit', [`--pid=${run.child.pid}`, '--fsize=400000']).status, 0);
  const { status, stderr } = await run.done;
  assert.equal(status, 2);
  assert.match(stderr, /cannot write .*trace\.bin/);
  const graph = await wcauseJson(['graph', 'trace.bin'], { cwd });
  assert.ok(marksOf(graph).includes('early'));
  assert.match(graph.warnings.join(), /cut off/);
  assert.deepEqual(temp.leftovers(), []);
});

test('results that cannot be written give status 2, and leave the old file', async () => {
  const trace = await record(
    page(`for (let i = 0; i < 20000; i++) performance.mark('m' + i); performance.mark('done')`),
  );
  const cwd = folderWith({ 'graph.json': 'old' });
  const shell = (line) =>
    spawnSync('bash', ['-o', 'pipefail', '-c', line, binary, trace], { cwd, encoding: 'utf8' });

  const full = shell('ulimit -f 8; "$0" graph "$1" -o graph.json');
  assert.equal(full.status, 2);
  assert.match(full.stderr, /cannot write .*graph\.json/);
  assert.deepEqual(fs.readdirSync(cwd), ['graph.json']);
  assert.equal(fs.readFileSync(path.join(cwd, 'graph.json'), 'utf8'), 'old');

  assert.match(shell('"$0" graph "$1" >/dev/full').stderr, /No space left/);
  const closed = shell('"$0" graph "$1" --format json | head -c 1');
  assert.deepEqual([closed.status, closed.stdout, closed.stderr], [2, '{', '']);
});

test('two runs at once each get their own page', async () => {
  const runs = ['one', 'two'].map((name) =>
    recordGraph(page(`performance.mark('${name}'); performance.mark('done')`)),
  );
  const [one, two] = await Promise.all(runs);
  assert.deepEqual([one.marks[0], two.marks[0]], ['one', 'two']);
});

test('a port in use is named', async (t) => {
  const site = await serve({});
  t.after(site.close);
  const cwd = folderWith();
  const { stderr } = await wcause(['collect', '--listen', new URL(site.url).host], {
    cwd,
    status: 2,
  });
  assert.match(stderr, /cannot listen on 127\.0\.0\.1:\d+: Address already in use.*--listen/s);
  assert.deepEqual(fs.readdirSync(cwd), []);
});

test('a recording that cannot start says why, and leaves the older trace', async (t) => {
  const temp = privateTemp(t);
  const closed = await serve({});
  closed.close();
  const cwd = folderWith({
    'trace.bin': 'older',
    'index.html': '',
    'empty/a.txt': '',
    'no-browser': '#!/bin/sh\necho no luck',
  });
  fs.chmodSync(path.join(cwd, 'no-browser'), 0o755);
  const withoutBrowser = { ...temp.env, PATH: cwd, HOME: cwd, WCAUSE_BROWSER: '' };
  for (const [args, message, env = temp.env] of [
    [['.'], /found no browser.*--browser PATH/s, withoutBrowser],
    [['.', '--browser', '/no/such'], /no browser at \/no\/such/],
    [['.', '--browser', './no-browser'], /did not start.*no luck/s],
    [['.', '--attach', closed.url], /cannot attach to.*--remote-debugging-port/s],
    [['.', '-o', 'no/such/trace.bin'], /cannot write no\/such\/trace\.bin/],
    [
      [closed.url.replace('//', '//ann:hunter2@')],
      /^(?!.*hunter2).*ERR_CONNECTION_REFUSED.*server is running/s,
    ],
    [['missing.html'], /cannot open missing\.html.*A target is/s],
    [['empty'], /has no index\.html/],
  ]) {
    assert.match(
      (await wcause(['record', '--headless', ...args], { cwd, env, status: 2 })).stderr,
      message,
    );
    assert.deepEqual(temp.leftovers(), []);
  }
  assert.equal(fs.readFileSync(path.join(cwd, 'trace.bin'), 'utf8'), 'older');
  assert.equal(fs.readdirSync(cwd).length, 4);
});
