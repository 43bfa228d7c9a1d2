// Dependencies point one way, as docs/architecture.md says: between folders, headers and C files.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { root } from '../support/wcause.mjs';

const manual = fs.readFileSync(path.join(root, 'docs/architecture.md'), 'utf8');
const rows = [...manual.matchAll(/^\| `([\w/]+)\/` +\|[^|]*\|([^|]*)\|$/gm)];
const mayUse = new Map(
  rows.map(([, folder, uses]) => [folder, uses.match(/(?<=`)[\w/]+(?=\/`)/g) ?? []]),
);

function sources(pattern) {
  const inFolder = (folder) =>
    fs.readdirSync(path.join(root, folder), { recursive: true }).map((name) => `${folder}/${name}`);
  return [...mayUse.keys()].flatMap(inFolder).filter((name) => pattern.test(name));
}

const read = (name) => fs.readFileSync(path.join(root, name), 'utf8');
const includes = (name) => read(name).match(/(?<=^#include ")[^"]+/gm) ?? [];
const imports = (name) =>
  (read(name).match(/(?<=^(?:import(?! type)|export)[^;]*? from ')\.[^']+/gm) ?? []).map((to) =>
    path.join(path.dirname(name), `${to}.ts`),
  );

function findCircle(files, edges) {
  const done = new Set();
  const visit = (name, above) => {
    if (above.includes(name)) return [...above.slice(above.indexOf(name)), name];
    if (done.has(name) || !files.includes(name)) return undefined;
    done.add(name);
    return edges(name)
      .map((next) => visit(next, [...above, name]))
      .find(Boolean);
  };
  return files.map((name) => visit(name, [])).find(Boolean);
}

test('a folder includes only what the architecture allows it', () => {
  const files = sources(/\.[ch]$/);
  assert.ok(files.includes('cli/main.c') && files.includes('base/map.h'));
  const folderOf = (name) => [...mayUse.keys()].findLast((it) => name.startsWith(`${it}/`));
  const isAllowed = (name, included) =>
    [folderOf(name), ...mayUse.get(folderOf(name))].includes(folderOf(included));
  const strays = files.flatMap((name) =>
    includes(name)
      .filter((it) => !isAllowed(name, it))
      .map((it) => `${name}: ${it}`),
  );
  assert.deepEqual(strays, []);
});

test('no folder, header or TypeScript module depends on itself', () => {
  assert.equal(
    findCircle([...mayUse.keys()], (folder) => mayUse.get(folder)),
    undefined,
  );
  assert.equal(findCircle(sources(/\.h$/), includes), undefined);
  assert.equal(findCircle(sources(/\.ts$/), imports), undefined);
});

test('only the collector and a live leak run name a DevTools method', () => {
  const speaks = (name) =>
    /"[A-Z][A-Za-z]+\.[a-z]+[A-Z]\w+"|"[A-Z][A-Za-z]+\.(enable|evaluate)"/.test(read(name));
  const speakers = sources(/\.[ch]$/).filter(speaks);
  assert.ok(speakers.includes('leak/run/heaps.c'));
  assert.deepEqual(
    speakers.filter((name) => !/^(collector|leak\/run)\//.test(name)),
    [],
  );
});

test('no two C files call each other, directly or through others', () => {
  const commands = JSON.parse(read('build/compile_commands.json'));
  const objects = commands
    .map(({ output }) => output)
    .filter((name) => /^(libcore|wcause)/.test(name));
  const listing = execFileSync('nm', ['-A', '-g', ...objects], {
    cwd: path.join(root, 'build'),
    maxBuffer: 1 << 26,
  });
  const symbols = [...listing.toString().matchAll(/^(\S+?):\w* +(\w) (\w+)$/gm)];
  const home = new Map(
    symbols.filter(([, , kind]) => kind === 'T').map(([, file, , name]) => [name, file]),
  );
  assert.ok(home.has('judge'));
  const callees = (caller) =>
    symbols
      .filter(([, file, kind]) => file === caller && kind === 'U')
      .map((it) => home.get(it[3]));
  assert.equal(findCircle(objects, callees), undefined);
});
