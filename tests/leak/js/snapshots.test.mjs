// `wcause leak --snapshots`: layouts, analysis of heaps built by hand, and bad files.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { folderWith, wcause, wcauseJson } from '../../support/wcause.mjs';
import { pathsOf } from '../run/apps.mjs';
import { Heap } from './heap.mjs';

function save(contents) {
  const names = contents.map((_, i) => `${i}.heapsnapshot`);
  const folder = folderWith(Object.fromEntries(names.map((name, i) => [name, contents[i]])));
  return names.map((name) => path.join(folder, name));
}

const analyse = (files) => wcauseJson(['leak', '--snapshots', ...files], { status: [0, 1] });
const overRounds = (make, count = 3) =>
  analyse(save(Array.from({ length: count }, (_, i) => make(i + 1))));

function growingCache(round, name = 'cache', items = 1) {
  const heap = new Heap();
  const cache = heap.hold(heap.window, name, heap.add('object', 'Array'));
  for (let i = 0; i < round * items; i++) heap.hold(cache, i, heap.add('object', 'Entry', 1000));
  return heap;
}

const LAYOUTS = {
  'the present layout': (heap) => heap.text(),
  'an old layout': (heap) =>
    heap.text({ nodeFields: ['type', 'name', 'id', 'self_size', 'edge_count'], breaks: true }),
  'fields in another order': (heap) =>
    heap.text({
      nodeFields: ['id', 'later_field', 'edge_count', 'self_size', 'name', 'type', 'trace_node_id'],
      edgeFields: ['to_node', 'type', 'later_field', 'name_or_index'],
    }),
  'sections that are not known': (heap) =>
    heap.text({ sections: { locations: [1, -2, 3.5e3], scopes: { a: [[], null, true, '"]'] } } }),
  'indented text with a byte-order mark': (heap) => `\ufeff${heap.text({ indent: 2 })}`,
  gzip: (heap) => gzipSync(heap.text()),
  'UTF-16': (heap) => Buffer.from(`\ufeff${heap.text()}\r\n`, 'utf16le'),
  'big-endian UTF-16 with no mark, in gzip': (heap) =>
    gzipSync(Buffer.from(heap.text(), 'utf16le').swap16()),
};

for (const [layout, write] of Object.entries(LAYOUTS)) {
  test(`${layout} is read, across many blocks`, async () => {
    const { leaks } = await overRounds((round) => write(growingCache(round, 'cache', 8000)));
    const [{ paths, bytes_per_round, retained_size }] = leaks;
    assert.deepEqual([leaks.length, paths, bytes_per_round], [1, ['window.cache'], 8e6]);
    assert.equal(retained_size, 24e6 + 16);
  });
}

test('sizes of 4 GiB and more are exact', async () => {
  for (const size of [2 ** 31, 2 ** 32 - 1, 2 ** 32, 6e9 + 1]) {
    const { leaks } = await overRounds((round) => {
      const heap = new Heap();
      const cache = heap.hold(heap.window, 'cache', heap.add('object', 'Array'));
      for (let i = 0; i < round * 800; i++) heap.hold(cache, i, heap.add('object', 'Entry', size));
      return heap.text({ breaks: round === 2 });
    });
    const [{ bytes_per_round, retained_size }] = leaks;
    assert.deepEqual([bytes_per_round, retained_size], [800 * size, 2400 * size + 16]);
  }
});

test('escapes in names are decoded', async () => {
  const escape = (unit) => `\\u${unit.charCodeAt().toString(16).padStart(4, '0')}`;
  const write = (round) =>
    growingCache(round, 'caché 🗑\t')
      .text()
      .replace(/[^\0-~]/g, escape);
  assert.deepEqual(pathsOf(await overRounds(write)), ['window["caché 🗑\t"]']);
});

test('snapshots that Node writes show its leak, and nothing once it is fixed', async () => {
  const program = `const queue = [];
    globalThis.enqueue = function enqueue() { queue.push({ job: new Array(100).fill({}) }); };
    for (let round = 0; round < 3; round++) {
      enqueue();
      if (process.argv[2]) queue.pop();
      require('v8').writeHeapSnapshot(round + '.heapsnapshot');
    }`;
  const run = (...args) => {
    const cwd = folderWith({ 'jobs.js': program });
    execFileSync(process.execPath, ['jobs.js', ...args], { cwd });
    return analyse([0, 1, 2].map((round) => path.join(cwd, `${round}.heapsnapshot`)));
  };
  assert.deepEqual(pathsOf(await run()), ['queue in an anonymous closure']);
  assert.deepEqual(pathsOf(await run('fixed')), []);
});

test('snapshots of different runs, whose ids disagree, are matched by their paths', async () => {
  const report = await overRounds((round) => {
    const heap = growingCache(round);
    heap.nodes.forEach((node, i) => (node.id = 2 * ((i + round) % heap.nodes.length) + 1));
    return heap.text();
  });
  assert.deepEqual(pathsOf(report), ['window.cache']);
});

test('roots that hold the same objects share them, and retain only their own', async () => {
  const { leaks } = await overRounds((round) => {
    const heap = new Heap();
    const [a, b, own] = ['a', 'b', 'own'].map((name) => heap.hold(heap.window, name));
    for (let i = 0; i < round; i++) {
      heap.hold(b, i, heap.hold(a, i, heap.add('object', 'View', 1000)));
      heap.hold(own, i, heap.add('object', 'Note', 600));
    }
    return heap.text();
  });
  assert.deepEqual(
    leaks.map(({ paths, leak_share, retained_size }) => [paths[0], leak_share, retained_size]),
    [
      ['window.own', 1816, 1816],
      ['window.a', 1516, 16],
      ['window.b', 1516, 16],
    ],
  );
});

test('a root has all its names, and roots that differ only by an index are one leak', async () => {
  const { leaks } = await overRounds((round) => {
    const heap = new Heap();
    const rooms = heap.hold(heap.window, 'rooms');
    const logs = [0, 1, 2].map((i) => heap.hold(heap.hold(rooms, i), 'log'));
    heap.hold(heap.hold(heap.hold(heap.hold(heap.window, 'ui'), 'chat'), 'view'), 'lines', logs[0]);
    for (let i = 0; i < round * 3; i++) heap.hold(logs[i % 3], i);
    return heap.text();
  });
  assert.deepEqual(
    leaks.map(({ paths, bytes_per_round }) => [paths, bytes_per_round]),
    [[['window.rooms[*].log', 'window.ui.chat.view.lines'], 48]],
  );
});

test('a list of a hundred thousand links is one leak, at its head', async () => {
  const report = await overRounds((round) => {
    const heap = new Heap();
    let last = heap.hold(heap.window, 'first');
    for (let i = 0; i < 100_000 + round * 10; i++) last = heap.hold(last, 'next');
    return heap.text();
  });
  assert.deepEqual(
    report.leaks.map(({ title, paths }) => [title, paths]),
    [['linked list', ['window.first']]],
  );
});

test('a few bytes on the window count by themselves, but not beside a far larger leak', async () => {
  const paths = async (items) =>
    pathsOf(
      await overRounds((round) => {
        const heap = growingCache(round, 'cache', items);
        heap.window.size = 16 * round;
        return heap.text();
      }, 5),
    );
  assert.deepEqual(await paths(0), ['window']);
  assert.deepEqual(await paths(1), ['window.cache', 'window']);
  assert.deepEqual(await paths(10), ['window.cache']);
});

test('nor do a few bytes in a scope', async () => {
  const paths = async (items) =>
    pathsOf(
      await overRounds((round) => {
        const heap = growingCache(round, 'cache', items);
        const scope = heap.add('object', 'system / Context', 16 * round);
        heap.link(
          heap.hold(heap.window, 'f', heap.add('closure', 'f')),
          'internal',
          'context',
          scope,
        );
        return heap.text();
      }, 5),
    );
  assert.equal((await paths(0)).length, 1);
  assert.deepEqual(await paths(10), ['window.cache']);
});

test('growth that stops, and growth behind a weak edge, are no leaks', async () => {
  assert.deepEqual(
    pathsOf(await overRounds((round) => growingCache(Math.min(round, 3)).text(), 5)),
    [],
  );
  const weakly = (round) => {
    const heap = growingCache(round);
    heap.window.edges[0].type = 'weak';
    return heap.text();
  };
  assert.deepEqual(pathsOf(await overRounds(weakly)), []);
});

const MARK = 987654;

/** A snapshot that `spoil` has changed, and where MARK stands in it. */
function spoiled(spoil) {
  const json = growingCache(1, 'cache', 20_000).json();
  spoil(json);
  const text = JSON.stringify(json);
  return [text, text.indexOf(MARK)];
}

const whole = growingCache(2).text();
const endOf = (text, section) => text.indexOf(']', text.indexOf(`"${section}":[`));
const ending = (section, spoil) => [spoiled(spoil)[0], endOf(spoiled(spoil)[0], section)];
const BAD_FILES = [
  ['an empty file', ['', 0], /empty/],
  ['a file that is not JSON', ['<html>', 0], /not a heap snapshot/],
  ['other JSON', ['{"version": 1}', 13], /not a heap snapshot/],
  [
    'a cut in the numbers',
    [whole.slice(0, endOf(whole, 'nodes') - 3), endOf(whole, 'nodes') - 3],
    /truncated/,
  ],
  ['a cut in the strings', [whole.slice(0, -5), whole.length - 5], /truncated/],
  ['text after the end', [`${whole} x`, whole.length + 1], /more after/],
  [
    'an edge past the nodes',
    spoiled(({ edges }) => (edges[50_000] = MARK)),
    /to_node 987654 is out of range/,
  ],
  [
    'a name past the strings',
    spoiled(({ nodes }) => (nodes[60_001] = MARK)),
    /string index 987654/,
  ],
  [
    "an edge's name past the strings",
    spoiled(({ edges }) => (edges[4] = MARK)),
    /string index 987654/,
  ],
  [
    'a node type past the types',
    spoiled(({ nodes }) => (nodes[90_000] = MARK)),
    /node type 987654/,
  ],
  [
    'an edge type past the types',
    spoiled(({ edges }) => (edges[30_000] = MARK)),
    /edge type 987654/,
  ],
  [
    'more edges owned than declared',
    spoiled(({ nodes }) => (nodes[604] = MARK)),
    /more edges than/,
  ],
  [
    'more nodes than declared',
    spoiled(({ nodes }) => nodes.push(MARK, 0, 0, 0, 0, 0)),
    /more nodes than/,
  ],
  [
    'fewer nodes than declared',
    ending('nodes', ({ snapshot }) => (snapshot.node_count = 2e8)),
    /node_count is 200000000/,
  ],
  [
    'fewer edges than declared',
    ending('edges', ({ edges }) => edges.splice(-3)),
    /edge_count is 20002/,
  ],
  ['half a row', ending('edges', ({ edges }) => edges.pop()), /within a row/],
  [
    'a count over the limit',
    spoiled(({ snapshot }) => (snapshot.node_count = MARK * 1000)),
    /over the limit/,
  ],
  ['endless nesting', [`{"a":${'['.repeat(5000)}`, 1005], /nested more than 1000/],
];

async function refusal(contents) {
  const files = save([whole, contents]);
  const { stdout, stderr } = await wcause(['leak', '--snapshots', ...files], { status: 2 });
  assert.equal(stdout, '');
  return stderr.slice(stderr.lastIndexOf(files[1]));
}

for (const [what, [text, offset], pattern] of BAD_FILES) {
  test(`${what} is refused with its byte offset`, async () => {
    const message = await refusal(text);
    assert.match(message, pattern);
    assert.match(message, new RegExp(`at byte ${offset}:`));
  });
}

test('a gzip stream that is cut, or that expands hugely, is refused', async () => {
  assert.match(
    await refusal(gzipSync(whole).subarray(0, -20)),
    /at byte \d+ .*gzip stream is truncated/,
  );
  assert.match(await refusal(gzipSync(`{"a":[${'0,'.repeat(2e7)}`)), /expands more than the limit/);
});

test('one snapshot is too few, and a snapshot is no loop script', async () => {
  const [file] = save([whole]);
  assert.match((await wcause(['leak', '--snapshots', file], { status: 2 })).stderr, /at least two/);
  assert.match((await wcause(['leak', file], { status: 2 })).stderr, /--snapshots/);
});
