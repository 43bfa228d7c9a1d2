// `wcause leak --attach` with no script: Playwright drives, and calls wcause.round().
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { after, before, test } from 'node:test';
import { debuggableChromium } from '../../support/debuggable.mjs';
import { serve } from '../../support/site.mjs';
import { folderWith, start, wcause, wcauseJson } from '../../support/wcause.mjs';
import { appModule } from '../../wasm/heap/modules.mjs';
import { leakAt } from './apps.mjs';
import { leakOf } from './wasm-apps.mjs';

const APP = `const has = (name) => new URLSearchParams(location.search).has(name);
const load = () => WebAssembly.instantiateStreaming(fetch('app.wasm'), { host: { fail() {} } });
const app = has('wasm') && (await load()).instance.exports;
const worker = has('worker') && new Worker('worker.js');
window.kept = [];
document.querySelector('button').onclick = function open() {
  if (has('js')) window.kept.push({});
  if (app) app.lose();
  if (worker) worker.postMessage('');
};
document.querySelector('button').hidden = false;`;
const QUICK = ['--rounds', '3', '--extra-rounds', '0'];

let site, browser, port;
before(async () => {
  site = await serve({
    'index.html': '<button id="go" hidden>Go</button><script type="module" src="app.js"></script>',
    'app.js': APP,
    'worker.js': 'self.inbox = [];\nonmessage = () => self.inbox.push({});',
    'app.wasm': fs.readFileSync(appModule()),
  });
  ({ browser, port } = await debuggableChromium());
});
after(() => (site.close(), browser.close()));

async function attach(t, options = QUICK, to = port) {
  const run = start(['leak', '--attach', to, '--format', 'json', ...options]);
  t.after(() => run.child.kill());
  await run.said(/Waiting for wcause\.round\(\)/);
  return run;
}

async function open(t, query, within = browser) {
  const page = await within.newPage();
  t.after(() => page.close());
  await page.goto(site.url + query);
  await page.locator('#go').waitFor();
  return page;
}

const ask = (page) => page.evaluate('wcause.round()');
// The first uses of Playwright's own click warm its script up, which a short run would take for growth.
const click = (page) => page.evaluate('go.click()');

async function drive(page, round = () => click(page)) {
  while (await ask(page)) await round();
}

async function reportOf(run, status) {
  const result = await run.done;
  assert.equal(result.status, status, result.stderr);
  return status === 2 ? result.stderr : JSON.parse(result.stdout);
}

test('leaks in JavaScript, a worker and linear memory get their lines and causes', async (t) => {
  const trace = path.join(folderWith(), 'run.bin');
  const run = await attach(t, [...QUICK, '--trace', trace]);
  const page = await open(t, '?js&wasm&worker');
  await drive(page, () => page.click('#go'));
  assert.equal(await ask(page), false, 'a later call does not wait');
  const report = await reportOf(run, 1);
  const [stack] = leakAt(report, 'window.kept').stacks;
  assert.equal(stack.frames[0].line, 7);
  assert.match(stack.cause[0].label, /click on button#go/);
  assert.equal(leakAt(report, 'self.inbox').stacks[0].frames[0].line, 2);
  assert.match(leakOf(report, 'lose').stacks[0].cause[0].label, /click on button#go/);
  assert.deepEqual(report.warnings, []);
  assert.match(report.round, /wcause\.round\(\)/);
  assert.deepEqual(await wcauseJson(['leak', trace], { status: 1 }), report);
});

test('a clean page passes beside an older tab, which may not take the rounds over', async (t) => {
  const older = await open(t, '?js');
  const run = await attach(t, []);
  const [page, other] = [await open(t, ''), await open(t, '')];
  assert.equal(await ask(page), true);
  await assert.rejects(ask(other), /in use in another tab/);
  await drive(page, () => Promise.all([click(page), click(older)]));
  const report = await reportOf(run, 0);
  assert.deepEqual([report.leaks, report.suspects], [[], []]);
  assert.match(report.warnings.join(), /^1 other tab was open before wcause attached/);
});

test('a page whose Wasm started before wcause attached is not cleared', async (t) => {
  const page = await open(t, '?wasm');
  const run = await attach(t);
  await drive(page);
  assert.match(await reportOf(run, 2), /started its Wasm before wcause attached.*reload/s);
});

test('rounds that reload the page do not clear it', async (t) => {
  const run = await attach(t);
  const page = await open(t, '?js');
  await drive(page, () => page.reload());
  assert.match(await reportOf(run, 2), /new document during the rounds/);
});

test('a driver that stops early does not get a clean page cleared', async (t) => {
  const run = await attach(t, []);
  const page = await open(t, '');
  for (let i = 0; i < 5; i++) await ask(page);
  await page.close();
  assert.match(await reportOf(run, 2), /round 5: the driver stopped before .* closed/);
});

test('what grew before the driver closed the browser is reported, on an older page too', async (t) => {
  const own = await debuggableChromium();
  t.after(() => own.browser.close());
  const page = await open(t, '?js', own.browser);
  const run = await attach(t, [], own.port);
  for (let i = 0; i < 6 && (await ask(page)); i++) await click(page);
  await own.browser.close();
  const report = await reportOf(run, 1);
  assert.ok(leakAt(report, 'window.kept'));
  assert.match(report.warnings.join('\n'), /before a cache could be ruled out/);
  assert.match(report.warnings.join('\n'), /was already running when wcause attached/);
});

test('an interrupted run lets its driver go', async (t) => {
  const run = await attach(t, []);
  const page = await open(t, '');
  await ask(page);
  run.child.kill('SIGINT');
  await drive(page);
  assert.match(await reportOf(run, 2), /interrupted/);
});

test('a recorded page has no wcause.round', async () => {
  const cwd = folderWith({ 'index.html': '<script>performance.mark(typeof wcause)</script>' });
  const until = ['--until', 'mark:undefined', '--timeout', '20'];
  await wcause(['record', '.', '--attach', port, ...until], { cwd });
});
