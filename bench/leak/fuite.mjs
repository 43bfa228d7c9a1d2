// Times whole runs of `wcause leak` against fuite's, on small pages. Both click with the mouse.
// Usage: node bench/leak/fuite.mjs [PAIRS] [KIND...]
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { findProgram, withSite } from '../../tests/support/site.mjs';
import { folderWith, wcause } from '../../tests/support/wcause.mjs';
import { appModule } from '../../tests/wasm/heap/modules.mjs';
import { comparisonOf, printComparison, runPairs } from '../pairs.mjs';

/** fuite does not look into Wasm memory, so these are the leaks that it must find. */
const JS_KINDS = ['array', 'listener', 'dom'];
const KINDS = [...JS_KINDS, 'lost-blocks', 'held-blocks', 'nothing'];
const STEPS = `[['home', '#open'], ['open', '#close']]`;

const here = fileURLToPath(new URL('.', import.meta.url));
const [pairs = 5, ...kinds] = process.argv.slice(2);
const scripts = folderWith({
  'loop.js': `exports.loop = ${STEPS}.map(([state, button]) => ({
    check: () => document.body?.dataset.state === state,
    next: () => wcause.click(button),
  }));`,
  'scenario.mjs': `export async function iteration(page) {
    for (const [state, button] of ${STEPS}) {
      await page.waitForSelector('body[data-state=' + state + ']');
      await page.click(button);
    }
  }`,
});

async function milliseconds(args, options) {
  const start = performance.now();
  await wcause(args, options);
  return performance.now() - start;
}

async function timeFuite(url, kind) {
  const asRoot = process.getuid?.() === 0 ? ['--browser-arg=--no-sandbox'] : [];
  const output = path.join(folderWith(), 'result.json');
  const files = ['--scenario', path.join(scripts, 'scenario.mjs'), '--output', output];
  const ms = await milliseconds([url, ...files, ...asRoot], {
    program: path.join(here, 'node_modules/.bin/fuite'),
    env: { ...process.env, PUPPETEER_EXECUTABLE_PATH: findProgram('chromium') },
  });
  // It exits with 0 even where the scenario has failed.
  const [{ result }] = JSON.parse(fs.readFileSync(output, 'utf8'));
  assert.ok(result.numIterations > 0, `fuite did not run its rounds: ${JSON.stringify(result)}`);
  assert.ok(result.leaks.detected || !JS_KINDS.includes(kind), 'fuite did not find the leak');
  return ms;
}

const page = (name) => [name, fs.readFileSync(path.join(here, 'pages', name))];

execFileSync('npm', ['install', '--no-package-lock', '--silent'], { cwd: here, stdio: 'inherit' });
const site = Object.fromEntries([
  page('index.html'),
  page('app.js'),
  ['app.wasm', fs.readFileSync(appModule())],
]);
await withSite(site, async ({ url }) => {
  for (const kind of kinds.length > 0 ? kinds : KINDS) {
    const args = ['leak', path.join(scripts, 'loop.js'), '--url', `${url}?${kind}`];
    const runs = await runPairs(
      pairs,
      () => timeFuite(`${url}?${kind}`, kind),
      () => milliseconds(args, { status: kind === 'nothing' ? 0 : 1 }),
    );
    printComparison(`${kind}: fuite -> wcause`, comparisonOf(runs), { atMost: 2 });
  }
});
