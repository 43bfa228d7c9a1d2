// The Playwright Test fixture, in a project of two parallel workers.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { before, test } from 'node:test';
import { executablePath } from '../support/debuggable.mjs';
import { withSite } from '../support/site.mjs';
import { binary, folderWith, root, start } from '../support/wcause.mjs';

const APP = `const listeners = [];
document.querySelector('#open').onclick = function openPanel() {
  listeners.push(() => {});
  document.querySelector('p').textContent = 'open';
};
document.querySelector('#close').onclick = () => {
  if (location.search === '?fixed') listeners.pop();
  document.querySelector('p').textContent = 'closed';
};`;
const SITE = {
  'index.html': `<button id="open">Open</button><button id="close">Close</button><p></p>
    <script src="app.js"></script>`,
  'app.js': APP,
};
const SPEC = `import { expect, test } from 'wcause/playwright';
const openAndClose = (page) => () =>
  page.evaluate("for (const button of document.querySelectorAll('button')) button.click()");
test.beforeEach(({ page }, { title }) => page.goto('/?' + title));

test('fixed', async ({ page, checkLeaks }) => {
  expect(await page.evaluate(() => navigator.userAgent)).toBe('own-argument');
  const { leaks, suspects, warnings } = await checkLeaks(openAndClose(page));
  expect([...leaks, ...suspects, ...warnings]).toEqual([]);
});
test.describe(() => {
  test.use({ leakSettings: { rounds: 3, extraRounds: 0 } });
  test('leaking', ({ page, checkLeaks }) => checkLeaks(openAndClose(page)));
  test('ignored', async ({ page, checkLeaks }) => {
    const { leaks } = await checkLeaks(openAndClose(page), { ignore: 'known.txt' });
    expect(leaks).toHaveLength(1);
  });
  test('broken', ({ checkLeaks }) => checkLeaks(() => expect('a step').toBe('done')));
});`;

function makeProject(baseURL) {
  const args = ['--user-agent=own-argument', '--disable-gpu'];
  const use = { baseURL, launchOptions: { executablePath, args } };
  const config = { workers: 2, fullyParallel: true, timeout: 120_000, reporter: 'json', use };
  const folder = folderWith({
    'playwright.config.mjs': `export default ${JSON.stringify(config)};`,
    'leaks.spec.ts': SPEC,
    'known.txt': 'function:openPanel\n',
    'node_modules/wcause/bin/.keep': '',
  });
  const modules = path.join(folder, 'node_modules');
  fs.symlinkSync(path.join(root, 'node_modules/@playwright'), path.join(modules, '@playwright'));
  fs.symlinkSync(path.resolve(binary), path.join(modules, 'wcause/bin/wcause'));
  execFileSync('esbuild', [
    path.join(root, 'npm/playwright.ts'),
    ...['--bundle', '--platform=node', '--external:@playwright/test', '--log-level=warning'],
    `--outfile=${modules}/wcause/playwright.js`,
  ]);
  return folder;
}

const specsOf = ({ specs = [], suites = [] }) => [...specs, ...suites.flatMap(specsOf)];
const results = {};

before(() =>
  withSite(SITE, async ({ url }) => {
    const cli = path.join(root, 'node_modules/@playwright/test/cli.js');
    const env = { ...process.env, WCAUSE: '' };
    const run = start([cli, 'test'], { program: process.execPath, cwd: makeProject(url), env });
    for (const { title, tests } of specsOf(JSON.parse((await run.done).stdout)))
      [results[title]] = tests[0].results;
  }),
);

test('a fixed page passes, in a browser with the launch options of the project', () => {
  assert.equal(results.fixed.status, 'passed', results.fixed.error?.message);
});

test('a leak fails the test with the text report, and the HTML report is attached', () => {
  const { status, error, attachments } = results.leaking;
  assert.equal(status, 'failed');
  assert.match(error.message, /1 leak found/);
  assert.match(error.message, /openPanel.*app\.js:3/);
  const html = attachments.find(({ contentType }) => contentType === 'text/html');
  assert.match(fs.readFileSync(html.path, 'utf8'), /openPanel/);
});

test("the gate's options reach wcause", () => {
  assert.equal(results.ignored.status, 'passed', results.ignored.error?.message);
});

test('a round that throws fails the test with its own error', () => {
  assert.match(results.broken.error.message, /a step/);
});
