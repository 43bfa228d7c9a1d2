// What is special in a browser that wcause joins: its address, its socket and its downloads.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { after, before, test } from 'node:test';
import { debuggableChromium } from '../support/debuggable.mjs';
import { serve } from '../support/site.mjs';
import { folderWith, start, wcause, wcauseJson } from '../support/wcause.mjs';

const leb = (n) => (n < 128 ? [n] : [(n & 127) | 128, ...leb(n >>> 7)]);
// (module (func (export "f"))), and a custom section that takes several pieces.
const PADDING = Buffer.from(Array.from({ length: 7 << 20 }, (_, i) => i % 251));
const LARGE = Buffer.concat([
  Buffer.from('0061736d0100000001040160000003020100070501016600000a040102000b', 'hex'),
  Buffer.from([0, ...leb(PADDING.length + 2), 1, 120]),
  PADDING,
]);
const SAVER = `<a id="served" href="export.csv">Export</a><button id="made">Save</button><script>
made.onclick = () => {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob(['saved']));
  link.download = 'saved.txt';
  link.click();
};
</script>`;
const LOOP = `exports.loop = ['#made', '#served'].map((selector) => ({
  check: () => document.querySelector(selector),
  next: () => wcause.click(selector),
}));`;

const home = folderWith();
const env = { ...process.env, HOME: home, XDG_CONFIG_HOME: path.join(home, '.config') };
const downloads = () =>
  fs.readdirSync(home, { recursive: true }).filter((name) => name.startsWith('Downloads/'));

let site, browser, port;
before(async () => {
  site = await serve({
    'index.html': '<button onclick="performance.mark(location.search)">Mark</button>',
    'large.html': `<script type="module">
      (await WebAssembly.instantiateStreaming(fetch('large.wasm'))).instance.exports.f();
      performance.mark('done');</script>`,
    'large.wasm': LARGE,
    'saver.html': SAVER,
    'export.csv': (_, response) =>
      response.writeHead(200, { 'content-disposition': 'attachment' }).end('a,b'),
  });
  ({ browser, port } = await debuggableChromium({ env }));
});
after(() => (site.close(), browser.close()));

test('a batch too large for one message arrives whole', async () => {
  const cwd = folderWith();
  const args = ['record', `${site.url}large.html`, '--attach', port, '--until', 'mark:done'];
  assert.doesNotMatch((await wcause(args, { cwd })).stderr, /warning/);
  assert.match((await wcause(['why', 'trace.bin', 'wasm:f'], { cwd })).stdout, /large\.wasm/);
});

test("a page's ws:// address traces that page alone", async (t) => {
  const pages = [await browser.newPage(), await browser.newPage()];
  t.after(() => Promise.all(pages.map((page) => page.close())));
  await pages[0].goto(`${site.url}?other`);
  await pages[1].goto(`${site.url}?named`);
  const list = await (await fetch(`http://127.0.0.1:${port}/json/list`)).json();
  const address = list.find(({ url }) => url.endsWith('?named')).webSocketDebuggerUrl;
  const cwd = folderWith();
  const run = start(['record', '--attach', address, '--until', 'mark:?named'], { cwd });
  await pages[1].waitForFunction('typeof $wcause === "object"');
  for (const page of pages) await page.click('button');
  assert.equal((await run.done).status, 0);
  const { nodes } = await wcauseJson(['graph', 'trace.bin'], { cwd });
  assert.deepEqual(
    nodes.flatMap((node) => node.marks),
    ['?named'],
  );
  const { stderr } = await wcause(['record', '--attach', `${address}0`], { cwd, status: 2 });
  assert.match(stderr, /the browser has no page/);
});

test('what a page did just before its driver closed the browser is kept', async () => {
  const own = await debuggableChromium({ env });
  const page = await own.browser.newPage();
  const cwd = folderWith();
  const run = start(['record', '--attach', own.port], { cwd });
  await page.waitForFunction('typeof $wcause === "object"');
  await page.goto(`${site.url}?last`);
  await page.click('button');
  await own.browser.close();
  assert.equal((await run.done).status, 0);
  assert.match(
    (await wcause(['why', 'trace.bin', 'mark:?last'], { cwd })).stdout,
    /click on button/,
  );
});

function saveInRounds(options) {
  const cwd = folderWith({ 'loop.js': LOOP });
  const args = ['record', `${site.url}saver.html`, '--script', 'loop.js', '--rounds', '3'];
  return wcause([...args, '--headless', ...options], { cwd, env });
}

test("a loop's downloads stay out of the user's folder, with a profile too", async () => {
  const asked = site.requests.length;
  await saveInRounds(['--profile', folderWith()]);
  assert.equal(site.requests.slice(asked).filter((url) => url === '/export.csv').length, 3);
  assert.deepEqual(downloads(), []);
});

test('so they do in a browser that we joined, whose own driver still gets its files', async (t) => {
  const page = await browser.newPage();
  t.after(() => page.close());
  await page.goto(`${site.url}saver.html`);
  await saveInRounds(['--attach', port]);
  const [download] = await Promise.all([page.waitForEvent('download'), page.click('#made')]);
  assert.equal(fs.readFileSync(await download.path(), 'utf8'), 'saved');
  assert.deepEqual(downloads(), []);
});
