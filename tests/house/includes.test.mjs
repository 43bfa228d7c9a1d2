// Dependencies between folders point one way, as docs/architecture.md says, and headers make no circle.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { root } from '../support/wcause.mjs';

const manual = fs.readFileSync(path.join(root, 'docs/architecture.md'), 'utf8');
const rows = [...manual.matchAll(/^\| `(\w+)\/` +\|[^|]*\|([^|]*)\|$/gm)];
const mayUse = new Map(
  rows.map(([, folder, uses]) => [folder, uses.match(/(?<=`)\w+(?=\/`)/g) ?? []]),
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
  const folderOf = (name) => name.split('/')[0];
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
