// Loop scripts that need esbuild, and the types that they are written against.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { test } from 'node:test';
import { folderWith, root } from '../support/wcause.mjs';
import { run } from './scripts.mjs';

const NO_ESBUILD = { WCAUSE_ESBUILD: '/nonexistent' };

test('TypeScript in Windows-1252 runs with its imports, and an error names their lines', async () => {
  const script = `import type { LoopScript } from 'wcause';
import { fail } from './lib/helper';
enum Word { Coffee = 'café' }
const url = await Promise.resolve('../index.html');
export default {
  url,
  loop: [{ check: () => true, next: () => fail(Word.Coffee) }],
} satisfies LoopScript;`;
  const helper = `interface Unused { a: 1 }\n\nexport function fail(why: string): never {\n  throw new Error(why);\n}`;
  const { stderr } = await run(
    { 'e2e/loop.ts': Buffer.from(script, 'latin1'), 'e2e/lib/helper.ts': helper },
    { script: 'e2e/loop.ts', status: 2 },
  );
  assert.match(stderr, /Error: café\n.*\(e2e\/lib\/helper\.ts:4:9\)\n.*\(e2e\/loop\.ts:7:43\)\n$/);
});

const STEPS = `[{ check: () => true, next() { performance.mark(word); } }]`;

test('JavaScript may import or require', async () => {
  for (const script of [
    `import { word } from 'words'; export const url = '.', iterations = 1, loop = ${STEPS};`,
    `const { word } = require('words'); module.exports = { url: '.', iterations: 1, loop: ${STEPS} };`,
  ]) {
    const files = { 'loop.js': script, 'node_modules/words/index.js': `exports.word = 'hello';` };
    assert.deepEqual((await run(files)).marks, ['hello']);
  }
});

test('a plain script needs no esbuild, even if it mentions require', async () => {
  const script = `// const word = require('./word');
    const word = 'plain'; module.exports = { url: '.', iterations: 1, loop: ${STEPS} };`;
  assert.deepEqual((await run({ 'loop.js': script }, { env: NO_ESBUILD })).marks, ['plain']);
});

for (const [fault, files, message, env] of [
  ['no esbuild', { 'loop.js': `require('./a');` }, /loop\.js: it needs esbuild/, NO_ESBUILD],
  [
    'a syntax error in an import',
    { 'loop.js': `import './a.ts';`, 'a.ts': '\nconst a: number = ;' },
    /a\.ts:2:19: Unexpected ";"\n +const a: number = ;/,
  ],
  [
    'an import that would be misread',
    {
      'loop.js': `export * from './a.js';`,
      'a.js': Buffer.from(`export const url = 'é';`, 'latin1'),
    },
    /it imports a\.js, which is not UTF-8/,
  ],
  [
    'a Playwright test',
    { 'loop.js': `const { test } = require('@playwright/test');\ntest('a', () => {});` },
    /is a Playwright test.*'wcause\/playwright'/s,
  ],
]) {
  test(`${fault} gets status 2 and a clear message`, async () => {
    assert.match((await run(files, { status: 2, env })).stderr, message);
  });
}

test('the types take a right script, and refuse wrong calls and settings', () => {
  const cwd = folderWith({
    'loop.ts': `import type { LoopScript, Step } from ${JSON.stringify(path.join(root, 'npm/wcause'))};
      const step: Step = {
        check: () => wcause.find<HTMLInputElement>('input')?.value,
        async next() {
          await wcause.click('#a', { button: 'right', modifiers: ['Shift'] });
          await wcause.drag([1, 2], document.body, { via: ['#b'] });
          await wcause.wheel(1, 2, { deltaY: 3 });
          await wcause.upload('#a', ['a.txt']);
          const again: boolean = await wcause.round();
          // @ts-expect-error
          await wcause.click('#a', { buton: 'right' });
          // @ts-expect-error
          await wcause.drag([1, 2]);
        },
      };
      export default { loop: [step], viewport: { width: 1, height: 2 } } satisfies LoopScript;
      // @ts-expect-error
      const misspelt: LoopScript = { loop: [step], timout: 1 };`,
  });
  const options = ['--strict', '--noEmit', '--skipDefaultLibCheck', '--lib', 'es2022,dom'];
  const tsc = path.join(root, 'node_modules/.bin/tsc');
  const { status, stdout } = spawnSync(tsc, [...options, 'loop.ts'], { cwd, encoding: 'utf8' });
  assert.deepEqual([status, stdout], [0, '']);
});
