// The HTML report and JUnit XML, as Chromium reads them.
import assert from 'node:assert/strict';
import path from 'node:path';
import { after, before, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { launchChromium } from '../support/site.mjs';
import { folderWith, wcause } from '../support/wcause.mjs';
import { HOSTILE, hostileFile, result, saved, undecided } from './result.mjs';

let browser, page;
const noise = [];

before(async () => {
  browser = await launchChromium();
  page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
  page.on('console', (message) => noise.push(message.text()));
  page.on('pageerror', (error) => noise.push(error.message));
  page.on('request', (request) => request.isNavigationRequest() || noise.push(request.url()));
});
after(() => browser.close());

async function open(file, status = 1) {
  const output = path.join(folderWith(), 'report.html');
  await wcause(['leak', '--from', file, '-o', output], { status });
  await page.goto(pathToFileURL(output).href);
}

const tags = () => page.$$eval('*', (elements) => elements.map((element) => element.localName));

test('the first screen says what to fix, and where', async () => {
  await open(saved(result()));
  const expected = {
    '.badge.first': /Fix first/,
    '.where': /totalFor at src\/my app\.js:30/,
    '.here': /db\.prepare/,
  };
  for (const [selector, text] of Object.entries(expected)) {
    const element = page.locator(selector).first();
    const box = await element.boundingBox();
    assert.match(await element.innerText(), text);
    assert.ok(box.y + box.height <= 720, selector);
  }
  assert.deepEqual(noise, []);
});

test('it has the ranking, the charts, the holders, the cause and the states', async () => {
  await open(saved(result()));
  assert.deepEqual(await page.locator('nav li .number').allInnerTexts(), ['7.2 KB', '253 B']);
  assert.equal(await page.locator('#heaps svg').count(), 2);
  const heights = await page.$$eval('#leak-1 circle', (dots) =>
    dots.map((dot) => dot.cy.baseVal.value),
  );
  assert.ok(heights.length === 4 && heights.every((y, i) => i === 0 || y < heights[i - 1]));
  assert.match(
    await page.innerText('#leak-2 .holders'),
    /Window\s+cache\s+Map\s+\+4 entries a round/,
  );
  assert.match(await page.innerText('#leak-1 .cause'), /click on button#open[^]*setTimeout/);
  assert.equal(await page.$eval('#states img', (image) => image.naturalWidth), 1);
});

test('the keyboard reaches a leak and unfolds its library frames', async () => {
  await open(saved(result()));
  const frame = page.getByText('function 7');
  assert.equal(await frame.isVisible(), false);
  for (const key of ['Tab', 'Enter']) await page.keyboard.press(key);
  for (let i = 0; i < 5 && !(await page.$('.fold > :focus')); i++) await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  assert.equal(await frame.isVisible(), true);
});

test('it follows light and dark, and fits a phone', async () => {
  await open(saved(result()));
  for (const colorScheme of ['light', 'dark']) {
    await page.emulateMedia({ colorScheme });
    const [ink, paper] = await page.$eval('body', (body) =>
      ['color', 'backgroundColor'].map((name) => Number(getComputedStyle(body)[name].match(/\d+/))),
    );
    assert.ok((colorScheme === 'light' ? paper - ink : ink - paper) > 180, colorScheme);
  }
  await page.setViewportSize({ width: 390, height: 720 });
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 390);
  await page.setViewportSize({ width: 1280, height: 720 });
});

test('text from a page adds no element, and makes no request', async () => {
  await open(saved(result()));
  const plain = await tags();
  await open(hostileFile());
  assert.deepEqual(await tags(), plain);
  for (const selector of [
    '.where',
    '.here',
    '.cause',
    '#leak-2 .holders',
    '#heaps',
    '#states',
    'header',
  ]) {
    assert.ok((await page.textContent(selector)).includes(HOSTILE), selector);
  }
  assert.deepEqual(noise, []);
});

test('a suspect has its doubt, its remedy, its stack and a chart that is to scale', async () => {
  await open(saved(undecided(23)), 0);
  assert.match(await page.innerText('h1.undecided'), /^Undecided: 23 suspects/);
  assert.equal(await page.locator('article.suspect').count(), 20);
  assert.match(await page.innerText('#suspects'), /3 more suspects/);
  assert.match(await page.textContent('#suspect-1'), /out of time[^]*--extra-rounds[^]*totalFor/);
  const xs = await page.$$eval('#suspect-1 circle', (dots) =>
    dots.map((dot) => dot.cx.baseVal.value),
  );
  const rounds = xs.map((x) => Math.round(1 + (38 * (x - xs[0])) / (xs.at(-1) - xs[0])));
  assert.deepEqual(rounds, [1, 2, 3, 13, 39]);
});

test('text from a page stays text in a suspect', async () => {
  await open(saved(undecided()), 0);
  const plain = await tags();
  await open(saved(undecided(1, HOSTILE)), 0);
  assert.deepEqual(await tags(), plain);
  assert.ok((await page.textContent('#suspect-1 dd')).includes(HOSTILE));
  assert.deepEqual(noise, []);
});

async function junit(file, extra, status) {
  const { stdout } = await wcause(['leak', '--from', file, '--format', 'junit', ...extra], {
    status,
  });
  return page.evaluate((xml) => {
    const parsed = new DOMParser().parseFromString(xml, 'application/xml');
    const attributes = (element) =>
      Object.fromEntries([...element.attributes].map((a) => [a.name, a.value]));
    return {
      error: parsed.querySelector('parsererror')?.textContent,
      suite: attributes(parsed.querySelector('testsuite')),
      cases: [...parsed.querySelectorAll('testcase')].map((one) => ({
        ...attributes(one),
        outcome: one.firstElementChild?.localName,
        details: one.textContent,
      })),
    };
  }, stdout);
}

test('JUnit has a case for each leak, and stays well-formed', async () => {
  const ignore = ['--ignore', saved('bbbbbbbbbbbb', 'ignore')];
  const { error, suite, cases } = await junit(hostileFile(), ignore, 1);
  assert.equal(error, undefined);
  assert.deepEqual([suite.tests, suite.failures, suite.skipped], ['2', '1', '1']);
  assert.deepEqual(
    cases.map((one) => one.outcome),
    ['failure', 'skipped'],
  );
  assert.deepEqual([cases[0].file, cases[0].line], ['src/my app.js', '30']);
  assert.ok(cases[0].name.includes(HOSTILE) && cases[0].details.includes(HOSTILE));
});

test('in JUnit a suspect is skipped, unless it fails', async () => {
  const file = saved(undecided(1, HOSTILE));
  const { error, suite, cases } = await junit(file, [], 0);
  assert.equal(error, undefined);
  assert.deepEqual([suite.tests, suite.failures, suite.skipped], ['2', '0', '1']);
  assert.equal(cases[0].outcome, 'skipped');
  assert.match(cases[0].details, /stack:[^]*out of time[^]*--extra-rounds/);
  const strict = await junit(file, ['--strict'], 1);
  assert.deepEqual([strict.suite.failures, strict.cases[0].outcome], ['1', 'failure']);
});

test('a clean run is one passing case, not an empty suite', async () => {
  const { suite, cases } = await junit(saved({ ...result(), leaks: [] }), [], 0);
  assert.deepEqual(
    [suite.tests, suite.failures, cases.length, cases[0].outcome],
    ['1', '0', 1, undefined],
  );
});
