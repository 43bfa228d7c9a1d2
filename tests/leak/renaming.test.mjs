// Paths have the names of the source, while ids, baselines and rules go on as in release 1.0.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { before, test } from 'node:test';
import { folderWith, wcause, wcauseJson } from '../support/wcause.mjs';
import { assemble, build } from '../wasm/heap/modules.mjs';
import { leakAt } from './run/apps.mjs';
import { findLeaks } from './run/wasm-apps.mjs';

const STORE = `const item = () => ({ cells: new Array(50).fill('é😀') });
const journal = { sections_: { entries_: [] } };
export const exported = [];

class Base { #drafts = []; draft() { this.#drafts.push(item()); } }
class Inbox { #mails = []; archive_ = []; receive() { this.#mails.push(item()); }
  archive() { this.archive_.push(item()); } }
class Outbox extends Base { #sent = []; count() { return this.#sent.length; } }
const inbox = new Inbox();
const outbox = new Outbox();

function openTab(visits) {
  const [cache] = [[], item()];
  for (const shadow of visits) shadow.seen = () => shadow;
  return [() => cache.push(item()), () => visits.push(item())];
}

const adders = [
  ...openTab([]),
  ...[0].map(() => {
    const pending = [];
    return () => pending.push(item());
  }),
  () => journal.sections_.entries_.push(item()),
  () => exported.push(item()),
  () => inbox.receive(),
  () => inbox.archive(),
  () => outbox.draft(outbox.count()),
];
export const grow = () => adders.forEach((add) => add());
`;

// A module whose own table, which it does not export, gains a JavaScript value at each call.
const KEEPER = `(module (table $kept 0 externref)
  (func (export "keep") (param externref) (drop (table.grow $kept (local.get 0) (i32.const 1)))))`;

const APP = `const store = await import('./store.js');
  const editor = await load('editor.wasm');
  window.keeper = (await WebAssembly.instantiateStreaming(fetch('keeper.wasm'))).instance;
  const heard = [];
  async function round() {
    store.grow();
    [new Array(99).fill({})].forEach((item) => heard.push(item));
    editor.edit();
    keeper.exports.keep(Array.from({ length: 200 }, () => ({})));
  }`;

function minified() {
  const cwd = folderWith({ 'src/notes.js': STORE });
  const options = ['--minify', '--format=esm', '--mangle-props=_$', '--sourcemap'];
  execFileSync('esbuild', ['src/notes.js', '--outfile=store.js', '--log-level=error', ...options], {
    cwd,
  });
  const read = (name) => [name, fs.readFileSync(path.join(cwd, name))];
  return Object.fromEntries(['store.js', 'store.js.map'].map(read));
}

let report;
let saved;

before(async () => {
  const modules = {
    'editor.wasm': build(
      'editor.c',
      'wasm32-wasi',
      ['-O1', '-gdwarf-5'],
      ['-Wl,--export=malloc,--export=free'],
    ),
    'keeper.wasm': assemble(KEEPER),
  };
  const options = ['--rounds', '4', '--extra-rounds', '3'];
  report = await findLeaks(APP, modules, { files: minified(), options, status: 1 });
  saved = path.join(folderWith({ 'leaks.json': JSON.stringify(report) }), 'leaks.json');
});

const top = (name) => `${name} in the top scope of notes.js`;

for (const [what, wanted] of [
  ['a variable of a function', 'cache in the closure of openTab'],
  ['a parameter', 'visits in the closure of openTab'],
  ['a variable of a callback', 'pending in the closure of map callback'],
  ['an exported variable', top('exported')],
  ['the keys of a literal', top('journal.sections_.entries_')],
  ['a private field', top('inbox.#mails')],
  ['a field', top('inbox.archive_')],
  [
    'a static variable in linear memory',
    'the heap of editor.wasm → editor.undo.first → a linked structure',
  ],
]) {
  test(`${what} has its original name`, () => {
    assert.notEqual(leakAt(report, wanted).raw_paths[0], wanted);
  });
}

test('a name that two classes of an object may have is left as it is', () => {
  const paths = report.leaks.map((leak) => leak.paths[0]);
  assert.match(
    paths.find((candidate) => candidate.startsWith('outbox.')),
    /^outbox\.#(\w|drafts) /,
  );
});

test('the holders have the names of the path', () => {
  const { holders } = leakAt(report, top('inbox.#mails'));
  assert.deepEqual(
    holders.slice(-2).map(({ reference }) => reference),
    ['inbox', '.#mails'],
  );
});

test('no report shows the exports that wcause added', async () => {
  assert.match(JSON.stringify(report.leaks.map((leak) => leak.raw_paths)), /wcause:table/);
  const shown = report.leaks.map(({ paths, holders }) => [paths, holders]);
  assert.doesNotMatch(JSON.stringify(shown), /wcause:/);
  const { stdout } = await wcause(['leak', '--from', saved], { status: 1 });
  assert.doesNotMatch(stdout, /wcause:/);
});

test('a leak in a callback has the id that release 1.0 gave it', () => {
  const leak = leakAt(report, 'heard in the top scope of app.js');
  assert.equal(leak.culprit.label, 'forEach callback in round');
  assert.equal(leak.id, '7b7ac45fa139');
});

test('a baseline with only the raw paths still knows each leak, even without its id', async () => {
  const leaks = report.leaks.map(({ raw_paths: raw, paths, parts, ...leak }, i) => ({
    ...leak,
    id: String(i).padStart(12, '0'),
    paths: raw ?? paths,
    parts: parts.map((part) => ({ site: part.site, path: part.raw_path ?? part.path })),
  }));
  const old = path.join(
    folderWith({ 'old.json': JSON.stringify({ ...report, leaks }) }),
    'old.json',
  );
  assert.ok((await wcauseJson(['leak', '--from', saved, '--baseline', old])).passed);
});

test('a rule may have either path', async () => {
  const leaks = ['cache in the closure of openTab', top('exported')].map((at) =>
    leakAt(report, at),
  );
  const rules = `path:${leaks[0].paths[0]}\npath:${leaks[1].raw_paths[0]}\n`;
  const file = path.join(folderWith({ rules }), 'rules');
  const gated = await wcauseJson(['leak', '--from', saved, '--ignore', file], { status: 1 });
  assert.deepEqual(
    gated.leaks
      .filter(({ verdict }) => verdict === 'ignored')
      .map(({ id }) => id)
      .sort(),
    leaks.map(({ id }) => id).sort(),
  );
});
