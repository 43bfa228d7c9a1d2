// The generator of the table of resources.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { require as requireTypeScript } from 'tsx/cjs/api';
import { parse } from 'webidl2';
import { root, start } from '../support/wcause.mjs';

const { tabulate } = requireTypeScript('../../idl/resources.ts', import.meta.url);
const { readStandards } = requireTypeScript('../../idl/standard.ts', import.meta.url);
const { table } = requireTypeScript('../../agent/resources/table.generated.ts', import.meta.url);

const read = (name) => fs.readFileSync(path.join(root, name), 'utf8');
const plain = (value) => JSON.parse(JSON.stringify(value));

test('the committed table is what the generator prints', async () => {
  const program = path.join(root, 'node_modules/.bin/tsx');
  const { stdout, stderr } = await start(['idl/generate-resources.ts'], { program, cwd: root })
    .done;
  assert.equal(stderr, '');
  assert.ok(
    stdout === read('agent/resources/table.generated.ts'),
    'run: npx tsx idl/generate-resources.ts > agent/resources/table.generated.ts',
  );
});

test("the manual's example makes a kind", async () => {
  const [, example] = /another resource.*?```webidl\n(.*?)```/s.exec(read('docs/extending.md'));
  const { kinds, interfaces } = plain(tabulate(await readStandards(), parse(example)));
  assert.deepEqual(kinds.AudioBuffer.sizes, [
    [[{ name: 'length' }], [{ name: 'numberOfChannels' }], 4],
  ]);
  assert.deepEqual(
    interfaces.flatMap(({ members }) => members.map(({ acquires }) => acquires)),
    [{ kind: 'AudioBuffer' }, { kind: 'AudioBuffer' }, { kind: 'AudioBuffer', promise: true }],
  );
});

test('no code of the agent names a kind, but for what WebGL takes its pixels from', () => {
  const files = fs.readdirSync(path.join(root, 'agent/resources'));
  const code = files
    .filter((name) => !['table.generated.ts', 'sources.ts'].includes(name))
    .map((name) => read(`agent/resources/${name}`))
    .join('\n');
  const named = Object.keys(table.kinds).filter((name) => new RegExp(`\\b${name}\\b`).test(code));
  // The agents use a channel of their own.
  assert.deepEqual(named, ['BroadcastChannel']);
});

test('the manual lists every kind', () => {
  const manual = read('docs/resources.md');
  for (const { title } of Object.values(table.kinds)) {
    assert.ok(manual.includes(title.replace(/^Web(GL|GPU) /, '')), title);
  }
});

test('a mistaken annotation is refused, by name', () => {
  const standard = parse('interface Thing { readonly attribute long size; undefined stop(); };');
  const kind = (more) => `[Title=a, Item=b, Advice=c, ${more}] partial interface Thing {};`;
  const member = (text) => `partial interface Thing { ${text}; };`;
  const mistakes = [
    ['partial interface Thng {};', /no standard defines Thng/],
    ['[Title=a] partial interface Thing {};', /Thing: \[Item\] is missing/],
    [kind('Size="sise * 4"'), /no standard defines Thing.sise/],
    [kind('Size="size()"'), /write "size"/],
    [kind('Size="cube(size)"'), /no formula cube/],
    [kind('Ownd'), /\[Ownd\] means nothing/],
    [member('[Releases] undefined halt()'), /no standard defines Thing.halt/],
    [member('[Acquires] Thing stop()'), /Thing has no \[Title\]/],
    [member('[Resizes="glMipmaps(aim)"] undefined stop()'), /has no argument "aim"/],
    [member('undefined stop()'), /stop needs exactly one of/],
  ];
  for (const [annotations, message] of mistakes) {
    assert.throws(() => tabulate(standard, parse(annotations)), message);
  }
});
