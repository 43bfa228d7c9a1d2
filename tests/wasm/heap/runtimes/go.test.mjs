// A real Go program, built by the `go` on PATH: its garbage, its leaks, and how it goes on running.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { after, before, describe, test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { findLeaks, functionsOf, outsideJavaScript } from '../../../leak/run/wasm-apps.mjs';
import { findProgram, launchChromium } from '../../../support/site.mjs';
import { folderWith } from '../../../support/wcause.mjs';
import { without } from '../modules.mjs';
import { COLLECTED, UNCOLLECTED, withAgent } from './agent.mjs';

const go = (...args) =>
  execFileSync(findProgram('go'), args, { env: { ...process.env, GOOS: 'js', GOARCH: 'wasm' } });

const module = path.join(folderWith(), 'app.wasm');
const source = fileURLToPath(new URL('fixtures/app.go', import.meta.url));
go('build', '-o', module, source);
const stripped = without(module);
const glue = fs.readFileSync(
  ['lib', 'misc']
    .map((folder) => path.join(`${go('env', 'GOROOT')}`.trim(), folder, 'wasm/wasm_exec.js'))
    .find(fs.existsSync),
);

const START = `await import('./wasm_exec.js');
  const go = new Go();
  go.run((await WebAssembly.instantiateStreaming(fetch('app.wasm'), go.importObject)).instance);`;

const leaksOf = (work, status, options) =>
  findLeaks(
    `${START} function round() { ${work} }`,
    { 'app.wasm': stripped },
    { files: { 'wasm_exec.js': glue }, status, options },
  );

test("cycles, and the glue's table of the values that they hold, are no leak", async () => {
  const { leaks, suspects, warnings } = await leaksOf('greet()', 0);
  assert.deepEqual([...leaks, ...suspects, ...warnings], []);
});

describe('what a stripped module keeps among garbage', () => {
  let leaks;
  before(async () => {
    const work = 'greet();\nkeep();\nlisten();';
    ({ leaks } = await leaksOf(work, 1, ['--extra-rounds', '20']));
  });

  const from = (name) =>
    outsideJavaScript({ leaks }).filter((leak) => functionsOf(leak).includes(name));
  const framesOf = (name) => from(name).flatMap(({ stacks }) => stacks.map(({ frames }) => frames));
  const lines = fs.readFileSync(source, 'utf8').split('\n');
  const lineOf = (text) => 1 + lines.findIndex((line) => line.includes(text));

  test('is found with its function as the culprit, down to 16 bytes a round', () => {
    const bytesOf = (name) =>
      leaks
        .filter(({ culprit }) => culprit?.function === name)
        .reduce((sum, leak) => sum + leak.bytes_per_round, 0);
    assert.ok(bytesOf('main.keepPixels') > 4096 && bytesOf('main.keepPixels') < 4096 + 256);
    assert.equal(bytesOf('main.keepLink'), 16);
    assert.deepEqual(from('main.makeCycle'), []);
  });

  test("has Go's lines and inlined calls, with the runtime's as library frames", () => {
    const frames = framesOf('main.newSprite').find(
      (stack) => stack[1].function === 'main.newSprite',
    );
    assert.deepEqual(
      frames
        .slice(0, 3)
        .map((frame) => [frame.function, path.basename(frame.url), !!frame.library]),
      [
        ['runtime.makeslice', 'slice.go', true],
        ['main.newSprite', 'app.go', false],
        ['main.keepCallback', 'app.go', false],
      ],
    );
    assert.deepEqual([frames[1].line, frames[2].line], [lineOf('2048'), lineOf(':= newSprite()')]);
  });

  test("is one defect with the glue's tables, if it is a js.Func that needs Release()", () => {
    const [blocks] = from('main.newSprite');
    const tables = leaks.filter(({ paths }) => /^go\._(ids|values)/.test(paths[0]));
    for (const { advice } of [blocks, ...tables]) assert.match(advice, /Release\(\)/);
    assert.deepEqual([...new Set(tables.map(({ defect }) => defect))], [blocks.defect]);
    assert.notEqual(from('main.keepLink')[0].defect, blocks.defect);
  });
});

describe('a module without names', () => {
  let browser;
  before(async () => (browser = await launchChromium()));
  after(() => browser.close());

  const files = {
    'index.html': `<script>window.ready = (async () => { ${START} })()</script>`,
    'wasm_exec.js': glue,
    'app.wasm': fs.readFileSync(stripped),
  };

  test('runs its finalizers in a collection, and its timers and callbacks after one', () =>
    withAgent(browser, files, async ({ page, run, collect, memory, problems }) => {
      assert.equal(await run('drop(), tick(), finalized()'), 0);
      await collect();
      assert.deepEqual(await run('[finalized(), greet()]'), [1, 'hello']);
      await collect();
      await page.waitForFunction('ticks() === 5');
      assert.deepEqual(await memory(), { runtime: 'Go', garbage: COLLECTED });
      assert.deepEqual(await problems(), []);
    }));

  test('is left alone once an exception has passed through it', () =>
    withAgent(browser, files, async ({ run, collect, problems }) => {
      await run(`{
        const original = Object;
        original.defineProperty(window, 'Object', { get() { throw new Error('no'); } });
        try { greet(); } catch {}
        void original.defineProperty(window, 'Object', { value: original });
      }`);
      await collect();
      assert.match((await problems()).join(), /collector of Go in app.wasm could not be run/);
    }));

  test('is left alone once it has exited', () =>
    withAgent(browser, files, async ({ run, collect, memory, problems }) => {
      await run('quit()');
      await collect();
      assert.equal((await memory()).garbage, UNCOLLECTED);
      assert.deepEqual(await problems(), []);
    }));
});
