// Times whole runs of `wcause leak` against fuite's, on small pages. Both click with the mouse.
// Usage: node bench/leak/fuite.mjs [PAIRS] [KIND...]
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { findProgram, withSite } from '../../tests/support/site.mjs';
import { folderWith, wcause } from '../../tests/support/wcause.mjs';
import { appModule } from '../../tests/wasm/heap/modules.mjs';

const KINDS = ['array', 'listener', 'dom', 'lost-blocks', 'held-blocks', 'nothing'];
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

async function seconds(args, options) {
  const start = performance.now();
  await wcause(args, options);
  return (performance.now() - start) / 1000;
}

function timeFuite(url) {
  const asRoot = process.getuid?.() === 0 ? ['--browser-arg=--no-sandbox'] : [];
  return seconds([url, '--scenario', path.join(scripts, 'scenario.mjs'), ...asRoot], {
    program: path.join(here, 'node_modules/.bin/fuite'),
    env: { ...process.env, PUPPETEER_EXECUTABLE_PATH: findProgram('chromium') },
  });
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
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
    const runs = [];
    for (let i = 0; i < pairs; i++)
      runs.push([
        await seconds(args, { status: kind === 'nothing' ? 0 : 1 }),
        await timeFuite(`${url}?${kind}`),
      ]);
    const [ours, theirs] = [0, 1].map((side) => median(runs.map((run) => run[side])).toFixed(2));
    console.log(
      `${kind}: wcause ${ours} s, fuite ${theirs} s, ratio ${median(runs.map(([a, b]) => a / b)).toFixed(2)}`,
    );
  }
});
