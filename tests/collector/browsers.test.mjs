// Browsers that wcause did not start: Playwright's, Firefox, and one behind mitmproxy.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { test } from 'node:test';
import { findProgram, launchChromium, serve } from '../support/site.mjs';
import { folderWith, root, start, wcause, wcauseJson } from '../support/wcause.mjs';
import { until } from './processes.mjs';

// (module (func (export "answer") (result i32) (i32.const 42)))
const MODULE = Buffer.from(
  '0061736d010000000105016000017f03020100070a0106616e7377657200000a06010400412a0b',
  'hex',
);
const APP = `async function ask() {
  const { instance } = await WebAssembly.instantiateStreaming(fetch('answer.wasm'));
  performance.mark('answer ' + instance.exports.answer());
  document.title = 'answered';
}`;

async function freePort() {
  const site = await serve({});
  site.close();
  return new URL(site.url).port;
}

async function serveApp(t, page, headers) {
  const site = await serve({ 'index.html': page, 'app.js': APP, 'answer.wasm': MODULE }, headers);
  t.after(site.close);
  return site;
}

function startProgram(t, program, args, options) {
  const child = spawn(program, args, { stdio: 'ignore', ...options });
  const ended = once(child, 'exit');
  t.after(() => (child.kill(), ended));
}

async function startCollector(t) {
  const cwd = folderWith();
  const run = start(['collect', '--until', 'mark:answer 42', '--timeout', '120'], { cwd });
  t.after(() => run.child.kill());
  const tag = String(await once(run.child.stdout, 'data')).trim();
  return { ...run, cwd, tag };
}

const whyWasm = async (cwd) => (await wcause(['why', 'trace.bin', 'wasm:answer'], { cwd })).stdout;

test('--attach traces what Playwright does, until it closes its browser', async (t) => {
  const site = await serveApp(
    t,
    '<script src="app.js"></script><button id="ask" onclick="ask()">Ask</button>',
  );
  const port = await freePort();
  const browser = await launchChromium([`--remote-debugging-port=${port}`]);
  t.after(() => browser.close());
  const cwd = folderWith();
  const run = start(['record', '--attach', port], { cwd });
  await run.said(/Recording/);

  for (let visit = 0; visit < 2; visit++) {
    const page = await browser.newPage();
    await page.goto(site.url);
    await page.click('#ask');
    await page.waitForFunction(() => document.title === 'answered');
    await page.close();
  }
  await browser.close();
  assert.equal((await run.done).status, 0);
  const { nodes } = await wcauseJson(['graph', 'trace.bin'], { cwd });
  assert.deepEqual(
    nodes.flatMap((node) => node.marks),
    ['answer 42', 'answer 42'],
  );
  assert.match(await whyWasm(cwd), /click on button#ask/);
});

test('--attach with a target leaves the browser running, with the tabs that it had', async (t) => {
  const site = await serveApp(t, '<script src="app.js"></script><script>ask()</script>');
  const port = await freePort();
  const browser = await launchChromium([`--remote-debugging-port=${port}`]);
  t.after(() => browser.close());
  const endpoint = `http://127.0.0.1:${port}`;
  const { webSocketDebuggerUrl } = await (await fetch(`${endpoint}/json/version`)).json();
  const args = ['record', site.url, '--attach', webSocketDebuggerUrl, '--until', 'mark:answer 42'];
  const cwd = folderWith();
  await wcause(args, { cwd });
  assert.match(await whyWasm(cwd), /instantiateStreaming/);
  await until(
    async () => !(await (await fetch(`${endpoint}/json/list`)).text()).includes(site.url),
    'our tab to close',
  );
});

test('closing the window ends the recording, and the trace still gets its source', async (t) => {
  const site = await serveApp(t, '<script src="app.js"></script><script>ask()</script>');
  const port = await freePort();
  const cwd = folderWith();
  const run = start(
    ['record', site.url, '--headless', '--browser-arg', `--remote-debugging-port=${port}`],
    { cwd },
  );
  await run.said(/Recording/);
  const tabs = async () => (await fetch(`http://127.0.0.1:${port}/json/list`)).json();
  const answered = async () => (await tabs()).find((tab) => tab.title === 'answered');
  await until(answered, 'the answer');
  await fetch(`http://127.0.0.1:${port}/json/close/${(await answered()).id}`);
  assert.equal((await run.done).status, 0);
  assert.match(await whyWasm(cwd), /await WebAssembly\.instantiateStreaming/);
});

test('--profile keeps what a page stored for the next run', async (t) => {
  const site = await serveApp(
    t,
    `<script>performance.mark('visit ' + (localStorage.n = +(localStorage.n ?? 0) + 1)); performance.mark('done')</script>`,
  );
  const cwd = folderWith();
  const args = ['record', site.url, '--headless', '--until', 'mark:done', '--profile', 'profile'];
  await wcause(args, { cwd });
  await wcause(args, { cwd });
  assert.match((await wcause(['events', 'trace.bin'], { cwd })).stdout, /visit 2/);
});

test('collect traces Firefox through a script tag, Wasm included', async (t) => {
  const { tag, done, cwd } = await startCollector(t);
  const site = await serveApp(
    t,
    `<!doctype html>${tag}<script src="app.js"></script><script>setTimeout(ask, 10)</script>`,
  );
  // Firefox's own traffic goes to a proxy on loopback that is not there.
  const prefs = {
    'network.proxy.type': 1,
    'network.proxy.http': '127.0.0.1',
    'network.proxy.ssl': '127.0.0.1',
    'network.proxy.http_port': 9,
    'network.proxy.ssl_port': 9,
    'network.proxy.failover_direct': false,
    'network.proxy.allow_bypass': false,
  };
  const lines = Object.entries(prefs).map(
    ([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});\n`,
  );
  const profile = folderWith({ 'user.js': lines.join('') });
  startProgram(
    t,
    findProgram('firefox-esr', 'firefox'),
    ['--headless', '--no-remote', '--profile', profile, site.url],
    {
      env: { ...process.env, HOME: profile },
    },
  );
  assert.equal((await done).status, 0);
  assert.match(await whyWasm(cwd), /setTimeout.*instantiateStreaming.*answer/s);
});

test('the mitmproxy addon adds the tag to a page, and to nothing else', async (t) => {
  const { tag, done, cwd } = await startCollector(t);
  const page =
    '<!doctype html><html lang="en"><script src="app.js"></script><script src="start.js"></script>';
  const site = await serve(
    { 'index.html': page, 'app.js': APP, 'start.js': 'ask()', 'answer.wasm': MODULE },
    { 'content-security-policy': "default-src 'self' 'wasm-unsafe-eval'" },
  );
  t.after(site.close);
  const port = await freePort();
  const settings = [`wcause=${tag}`, `confdir=${folderWith()}`].flatMap((setting) => [
    '--set',
    setting,
  ]);
  const addon = path.join(root, 'dev/inject_agent.py');
  const where = [
    '--mode',
    `reverse:${site.url.slice(0, -1)}`,
    '--listen-host',
    '127.0.0.1',
    '--listen-port',
    port,
  ];
  startProgram(t, findProgram('mitmdump'), ['-s', addon, ...where, ...settings], {
    env: { ...process.env, PYTHONDONTWRITEBYTECODE: '1' },
  });
  const url = `http://127.0.0.1:${port}/`;
  const get = (headers) =>
    new Promise((resolve) => {
      http
        .get(url, { headers }, async (reply) => resolve((await reply.toArray()).join('')))
        .on('error', () => resolve(''));
    });
  await until(
    async () => (await get({ accept: 'text/html' })) === page.replace('<script', `${tag}<script`),
    'the proxy',
  );
  assert.equal(await get({ 'sec-fetch-dest': 'empty' }), page);

  const browser = await launchChromium();
  t.after(() => browser.close());
  await (await browser.newPage()).goto(url);
  assert.equal((await done).status, 0);
  assert.ok(fs.existsSync(path.join(cwd, 'trace.bin')));
  assert.match(await whyWasm(cwd), /start\.js/);
});
