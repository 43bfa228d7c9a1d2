// The trace report, in real Chromium.
import assert from 'node:assert/strict';
import path from 'node:path';
import { after, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { launchChromium } from '../support/site.mjs';
import { folderWith, wcause } from '../support/wcause.mjs';
import { gridTrace } from './libraries.mjs';
import { HOSTILE, hostileTrace, loopTrace, saveTrace, Trace } from './traces.mjs';

const browser = await launchChromium();
after(() => browser.close());

/** Opens the report of `trace` for `use(page)`, and fails on any console message or request. */
async function withReport(trace, use) {
  const file = path.join(folderWith(), 'report.html');
  await wcause(['report', trace.write(), '-o', file]);
  const url = pathToFileURL(file).href;
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  const faults = [];
  page.on('console', (message) => faults.push(message.text()));
  page.on('pageerror', (error) => faults.push(error.stack));
  page.on('dialog', (dialog) => dialog.dismiss(faults.push('a dialog')));
  page.on('request', (request) => request.url() !== url && faults.push(request.url()));
  await page.goto(url);
  await use(page);
  await page.close();
  assert.deepEqual(faults, []);
}

const painted = (page) =>
  page.evaluate(() => new Promise((done) => requestAnimationFrame(() => setTimeout(done))));
const chosen = async (page) => Number(/^#(\d+)/.exec(await page.innerText('#detail h2'))[1]);

async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
  return chosen(page);
}

async function picture(page) {
  await painted(page);
  return page.$eval('canvas', (canvas) => canvas.toDataURL());
}

test('the first screen has the error, its line and its chain', () =>
  withReport(saveTrace(), async (page) => {
    assert.match(await page.innerText('header'), /9 events\s+88\.9% lead back to a root cause/);
    assert.match(await page.innerText('#errors'), /Error: disk full at app\.js:5:7/);
    assert.equal(await page.innerText('.thrown .here'), "throw new Error('disk full');");
    assert.deepEqual(await page.locator('.step > :first-child').allInnerTexts(), [
      '#2 click on button#save',
      '#3 run: listener for click on button#save',
      '#5 run: timer from setTimeout',
      '#6 message on self',
      '#7 app.js: after Promise.all',
    ]);
    assert.match(
      await page.innerText('#blame'),
      /click on button#save[^]*9\.4 ms\s+5\s+8\s+1\s+7\.2 KB/,
    );

    await page.click('.step > a[href="#event-5"]');
    await page.waitForSelector('.call');
    assert.match(
      await page.innerText('#detail'),
      /step ×5 app\.wasm[^]*rows\.json 7\.2 KB[^]*#6 message on self by postMessage/,
    );
    await page.goBack();
    await page.waitForSelector('.thrown');
  }));

test('the keyboard searches, and moves through the list, the lanes and the causes', () =>
  withReport(saveTrace(), async (page) => {
    await page.keyboard.press('/');
    await page.keyboard.type('wasm:step');
    assert.equal(await page.innerText('#matches'), '2 of 9');
    assert.equal(await press(page, 'Enter'), 3);
    assert.equal(await press(page, 'ArrowDown', 'ArrowDown'), 5);
    assert.equal(await press(page, 'c', 'c'), 2);
    assert.equal(await press(page, 'Shift+Tab', 'Shift+Tab', 'ArrowRight', 'ArrowRight'), 4);
    assert.equal(await press(page, 'ArrowDown'), 6);

    const whole = await picture(page);
    await press(page, '+');
    assert.notEqual(await picture(page), whole);
    await press(page, '0');
    assert.equal(await picture(page), whole);
  }));

test('a click on the timeline chooses the event under it, in light and dark', () =>
  withReport(saveTrace(), async (page) => {
    const light = await picture(page);
    const { x, y, width } = await page.locator('canvas').boundingBox();
    const namesWidth = 170;
    await page.mouse.click(x + namesWidth + (width - namesWidth) * (25 / 40), y + 35);
    assert.equal(await chosen(page), 5);
    await page.goBack();
    await page.waitForSelector('.thrown');
    assert.equal(await picture(page), light);

    await page.emulateMedia({ colorScheme: 'dark' });
    await painted(page);
    assert.notEqual(await picture(page), light);
    assert.match(
      await page.$eval('body', (body) => getComputedStyle(body).backgroundColor),
      /^rgb\(\d\d, \d\d, \d\d\)/,
    );
  }));

test('with 100,000 events, only what is in view is in the document', () =>
  withReport(loopTrace(100_000), async (page) => {
    await page.focus('#list');
    assert.equal(await press(page, 'End'), 100_000);
    assert.match(await page.innerText('#detail'), /turn 100,000, since #1 animation frame draw/);
    await page.waitForSelector('#row-100000[aria-selected=true]');
    assert.ok((await page.locator('*').count()) < 500);
    await page.fill('#search', 'mark:end');
    assert.equal(await page.innerText('#matches'), '1 of 100,001');
  }));

test('"only my code" hides libraries from the list, the chain, the effects and the keys', () =>
  withReport(gridTrace(), async (page) => {
    await page.fill('#search', 'mark:shown');
    assert.equal(await press(page, 'Enter'), 65);
    await page.fill('#search', '');
    assert.equal(await page.innerText('#matches'), '290 events');
    assert.match(await page.innerText('#detail'), /#\d+ @acme\/grid: microtask/);
    const whole = await picture(page);

    await page.check('#only-mine');
    assert.equal(await page.innerText('#matches'), '20 of 290');
    assert.notEqual(await picture(page), whole);
    assert.deepEqual(await page.locator('.step > :first-child').allInnerTexts(), [
      '#2 click on button#open',
      '#3 openSales: listener for click on button#open',
      '#34 openSales: after grid.table()',
      '#65 openSales: after table.delete()',
    ]);
    assert.match(await page.locator('.plumbing').first().innerText(), /@acme\/grid: 30 events/);
    assert.equal(await press(page, 'c'), 34);
    assert.match(await page.innerText('#detail'), /What it led to\s+#65 [^#]*$/i);
    await page.focus('canvas');
    assert.equal(await press(page, 'ArrowLeft'), 3);
    assert.equal(await press(page, 'm', 'ArrowRight'), 4);
  }));

test('text from the page stays text', () =>
  withReport(hostileTrace(), async (page) => {
    await painted(page);
    const start = HOSTILE.slice(0, HOSTILE.indexOf('\x1b'));
    for (const part of [
      'h1',
      '#errors',
      '.warning',
      '#list',
      '#detail h2',
      '.thrown .source',
      '#blame',
    ])
      assert.ok((await page.textContent(part)).includes(start), part);
    assert.equal(await page.locator('img').count(), 0);
    assert.doesNotMatch(await page.innerText('body'), /\u202e/);
  }));

test('a trace with no events says so', () =>
  withReport(new Trace(), async (page) => {
    for (const key of ['c', '+', '0']) await page.keyboard.press(key);
    await painted(page);
    assert.equal(await page.innerText('#detail'), 'The trace has no events.');
  }));

test('report also renders a saved leak result', async () => {
  const saved = JSON.stringify({ version: 1, rounds: 8, leaks: [] });
  const file = path.join(folderWith({ 'result.json': saved }), 'result.json');
  assert.match((await wcause(['report', file])).stdout, /^<!doctype html>[^]*No leaks/i);
  assert.match((await wcause(['report', file, '--format', 'junit'])).stdout, /<testsuite/);
});
