// The generator of the hook table.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { parseAll } from '@webref/idl';
import { require as requireTypeScript } from 'tsx/cjs/api';
import { parse } from 'webidl2';
import { root, start } from '../support/wcause.mjs';

const { classify } = requireTypeScript('../../idl/classify.ts', import.meta.url);
const { table } = requireTypeScript('../../agent/hooks/table.generated.ts', import.meta.url);

const rowOf = (standard, annotations = '') =>
  classify(parse(standard), parse(annotations)).interfaces[0];

test('the committed table is what the generator prints', async () => {
  const program = path.join(root, 'node_modules/.bin/tsx');
  const { stdout, stderr } = await start(['idl/generate.ts'], { program, cwd: root }).done;
  assert.equal(stderr, '');
  const committed = fs.readFileSync(path.join(root, 'agent/hooks/table.generated.ts'), 'utf8');
  assert.ok(stdout === committed, 'run: npx tsx idl/generate.ts > agent/hooks/table.generated.ts');
});

test('every promise operation and handler attribute of the standards is in the table', async () => {
  const rows = new Map(
    [...table.interfaces, ...Object.values(table.mixins)].map((row) => [row.name, row]),
  );
  const counts = { promises: 0, handlers: 0 };
  for (const { name, type, members = [] } of Object.values(await parseAll()).flat()) {
    if (type === 'dictionary' || name === 'WebAssembly') continue;
    for (const member of members) {
      const where = `${name}.${member.name}`;
      if (member.type === 'operation' && member.idlType?.generic === 'Promise') {
        assert.ok(
          rows.get(name).hooks.some((hook) => hook.name === member.name && hook.promise),
          where,
        );
        counts.promises++;
      } else if (member.type === 'attribute' && member.idlType.idlType === 'EventHandler') {
        assert.ok(rows.get(name).handlers.includes(member.name), where);
        counts.handlers++;
      }
    }
  }
  assert.ok(counts.promises > 500 && counts.handlers > 440, JSON.stringify(counts));
});

test('callbacks are found through typedefs, unions and inherited dictionaries', () => {
  const { hooks } = rowOf(`
    callback Done = undefined ();
    typedef (DOMString or Done)? Handler;
    dictionary Base { Handler first; long size; };
    dictionary Options : Base {};
    partial dictionary Options { Done second; };
    interface Thing { undefined run(long n, Handler h); constructor(Options o); undefined plain(long n); };`);
  assert.deepEqual(hooks, [
    { name: 'run', access: 'call', callbacks: [{ index: 1 }] },
    { name: 'Thing', access: 'new', callbacks: [{ index: 0, keys: ['first', 'second'] }] },
  ]);
});

test('promise attributes, messaging, async iterators and mixins are classified', () => {
  const row = rowOf(`
    typedef Promise<long> Later;
    interface mixin Shared { Later make(); };
    interface Thing { readonly attribute Later ready; undefined postMessage(any m); async_iterable<any>; };
    Thing includes Shared;`);
  assert.deepEqual(row.includes, ['Shared']);
  assert.deepEqual(row.hooks.slice(0, 2), [
    { name: 'ready', access: 'get', promise: true },
    { name: 'postMessage', access: 'call', role: 'posts' },
  ]);
  assert.ok(row.hooks.some(({ name, role }) => name === 'values' && role === 'iterates'));
});

test('an annotation adds relations to a member, and to the attribute that it reflects', () => {
  const { hooks } = rowOf(
    'interface Thing { [ReflectURL] attribute USVString posterUrl; };',
    'partial interface Thing { [Causes="a b on this.part", CausesSoon=c, Requests="0"] attribute any posterUrl; };',
  );
  assert.deepEqual(hooks, [
    {
      name: 'posterUrl',
      access: 'set',
      reflects: 'posterurl',
      causes: [
        { types: ['a', 'b'], on: ['this', 'part'] },
        { types: ['c'], on: ['this'], brief: true },
      ],
      requests: { syntax: 'url', from: ['0'] },
    },
  ]);
});

test('a mistaken annotation is refused, by name', () => {
  const mistakes = {
    'partial interface Thng {};': /Thng: no standard defines it/,
    'partial interface Thing { undefined strat(); };':
      /Thing: no standard defines its member strat/,
    'partial interface Thing { [Cuases=a] undefined start(); };': /\[Cuases\] is no annotation/,
    'partial interface Thing { [Causes="a on self"] undefined start(); };':
      /"self" must start with this/,
    'partial interface Thing { [Causes] undefined start(); };': /names no event/,
  };
  for (const [annotations, message] of Object.entries(mistakes)) {
    assert.throws(() => rowOf('interface Thing { undefined start(); };', annotations), message);
  }
});
