// wcause init in a browser that Playwright works as a user would, and then the script that it wrote.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { after, before, test } from 'node:test';
import { chromium } from 'playwright-core';
import { findProgram } from '../support/site.mjs';
import { folderWith, start, wcause, wcauseJson } from '../support/wcause.mjs';
import { INPUT_APP } from './input-app.mjs';

const APP = `<!doctype html>
  <meta http-equiv="Content-Security-Policy" content="style-src 'none'">
  <button id="enter">Enter</button>
  <main hidden>
    <ul><li>One</li><li>Two "quoted" \\ '</li></ul>
    <form hidden><input name="title"><input type="password"><select><option>a<option>b</select></form>
    <canvas width="200" height="100"></canvas><x-tool></x-tool>
    <iframe srcdoc="<p>In a frame<button onclick='top.log(\`frame\`)'>Go</button>"></iframe>
  </main>
  <script src="/app.js"></script>`;

// The form opens late and with no request or change that could be waited for, so only a check can wait.
const SCRIPT = `const $ = (selector) => document.querySelector(selector);
  var log = (text) => performance.mark('did ' + text);
  $('#enter').onclick = () => { $('main').hidden = false; log('enter'); };
  $('ul').onclick = (event) => setTimeout(() => { $('form').hidden = false; log(event.target.innerText[0]); }, 400);
  $('select').onchange = () => log('choose ' + $('select').value);
  $('canvas').onclick = (event) => log('canvas ' + event.offsetX + ',' + event.offsetY + ' ' + event.isTrusted);
  $('x-tool').attachShadow({ mode: 'open' }).innerHTML = '<button onclick="log(\`shadow\`)">Tool</button>';
  onkeydown = (event) => {
    if (event.key !== 'Escape') return;
    log('close ' + $('input').value);
    $('form').hidden = true;
  };`;

let browser, endpoint;

before(async () => {
  const profile = folderWith();
  browser = await chromium.launchPersistentContext(profile, {
    executablePath: process.env.WCAUSE_BROWSER ?? findProgram('chromium', 'google-chrome'),
    args: ['--disable-gpu', '--remote-debugging-port=0'],
  });
  endpoint = fs.readFileSync(path.join(profile, 'DevToolsActivePort'), 'utf8').split('\n')[0];
});
after(() => browser.close());

async function init(cwd, target, act) {
  const opened = browser.waitForEvent('page');
  const run = start(['init', target, '--attach', endpoint], { cwd });
  await run.said(/Recording/);
  const page = await opened;
  await page.getByRole('button', { name: 'Done' }).waitFor();
  await act(page, run);
  return run.done;
}

test('the script repeats clicks, typing and keys in every round', async () => {
  const cwd = folderWith({ 'site/index.html': APP, 'site/app.js': SCRIPT });
  const { status, stderr } = await init(cwd, 'site', async (page) => {
    await page.click('#enter');
    await page.getByRole('button', { name: 'Start the loop here' }).click();
    await page.click('li:nth-child(2)');
    await page.click('[name=title]');
    await page.keyboard.type(`it's "é"\\`);
    await page.click('[type=password]');
    await page.keyboard.type('hunter2');
    await page.selectOption('select', 'b');
    await page.click('canvas', { position: { x: 150, y: 20 } });
    await page.getByRole('button', { name: 'Tool' }).click();
    await page.frameLocator('iframe').getByRole('button').click();
    await page.click('[name=title]');
    await page.keyboard.press('Escape');
    await page.getByRole('button', { name: 'Done' }).click();
  });
  assert.equal(status, 0, stderr);
  assert.match(stderr, /a password was not recorded[^]*Next: wcause leak loop\.js/);
  assert.doesNotMatch(fs.readFileSync(path.join(cwd, 'loop.js'), 'utf8') + stderr, /hunter/);

  await wcause(
    ['record', '--headless', '--script', 'loop.js', '--rounds', '2', '-o', 'trace.bin'],
    { cwd },
  );
  const { nodes } = await wcauseJson(['graph', 'trace.bin'], { cwd });
  const done = nodes.flatMap((node) => node.marks).map((mark) => mark.replace('did ', ''));
  const round = ['T', 'choose b', 'canvas 150,20 true', 'shadow', 'frame', `close it's "é"\\`];
  assert.deepEqual(done, ['enter', ...round, ...round]);

  assert.match(
    (await wcause(['init', 'site'], { cwd, status: 2 })).stderr,
    /loop\.js is there already/,
  );
});

test('the script repeats drags, the wheel, hovers, uploads and other buttons', async () => {
  const cwd = folderWith({ 'index.html': INPUT_APP, 'files/a.txt': 'four' });
  const file = path.join(cwd, 'files/a.txt');
  let did;
  const { status, stderr } = await init(cwd, '.', async (page, run) => {
    await page.setViewportSize({ width: 700, height: 600 });
    await page.click('canvas', { button: 'right', modifiers: ['Shift'], position: { x: 5, y: 6 } });
    await page.mouse.dblclick(40, 50);
    await page.mouse.down();
    await page.mouse.move(200, 70, { steps: 3 });
    await page.mouse.up();
    await page.mouse.wheel(0, 120);
    await run.said(/wheel/);
    await page.dragAndDrop('#card', '#bin');
    await page.hover('#menu');
    await page.click('#item');
    for (const opener of ['#file', '#pick']) {
      const [chooser] = await Promise.all([page.waitForEvent('filechooser'), page.click(opener)]);
      await chooser.setFiles(file);
    }
    await run.said(/upload Pick/);
    await page.click('#deep');
    did = await page.evaluate(() => performance.getEntriesByType('mark').map((mark) => mark.name));
    await page.getByRole('button', { name: 'Done' }).click();
  });
  assert.equal(status, 0, stderr);
  const script = fs.readFileSync(path.join(cwd, 'loop.js'), 'utf8');
  assert.match(script, /viewport = \{ width: 700, height: 600 \}[^]*"files\/a\.txt"/);

  await wcause(
    ['record', '--headless', '--script', 'loop.js', '--rounds', '2', '--timeout', '20'],
    { cwd },
  );
  const { nodes } = await wcauseJson(['graph', 'trace.bin'], { cwd });
  assert.equal(did.length, 11);
  assert.deepEqual(
    nodes.flatMap((node) => node.marks),
    [...did, ...did],
    script,
  );
});

test('Ctrl-C keeps the steps, and a trip that does not return gets a warning', async () => {
  const cwd = folderWith({
    'index.html': '<button id="go" onclick="this.hidden = true">Go</button>',
  });
  const { status, stderr } = await init(cwd, 'index.html', async (page, run) => {
    await page.click('#go');
    await page.keyboard.press('Enter');
    await run.said(/press Enter/);
    run.child.kill('SIGINT');
  });
  assert.equal(status, 0, stderr);
  assert.match(stderr, /did not end in the state that it began in/);
  assert.match(fs.readFileSync(path.join(cwd, 'loop.js'), 'utf8'), /exports\.url = "index\.html"/);
});

test('a window that is closed before any input leaves no script', async () => {
  const cwd = folderWith({ 'index.html': '<p>Nothing to do' });
  const { status, stderr } = await init(cwd, '.', (page) => page.close());
  assert.equal(status, 2);
  assert.match(stderr, /no click or key was recorded/);
  assert.deepEqual(fs.readdirSync(cwd), ['index.html']);
});
