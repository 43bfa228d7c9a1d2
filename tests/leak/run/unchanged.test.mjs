// An app whose resources are counted behaves as it does in the same Chromium without wcause.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { launchChromium, withSite } from '../../support/site.mjs';
import { findLeaks, siteFor } from './apps.mjs';
import { assertNoResources, QUICK } from './resource-apps.mjs';

function reportsTo(seen) {
  return async (request, response) => {
    seen.push(JSON.parse(Buffer.concat(await request.toArray())));
    response.end();
  };
}

async function runUntraced(files) {
  const browser = await launchChromium(['--enable-unsafe-swiftshader']);
  try {
    await withSite(siteFor('unchanged.js', files), async ({ url }) => {
      const page = await browser.newPage();
      await page.goto(url);
      await page.click('[data-state=closed] #open');
      await page.waitForSelector('[data-state=open]');
    });
  } finally {
    await browser.close();
  }
}

test('hooked members keep their looks, exceptions, conversions and WebGL errors', async () => {
  const [untraced, traced] = [[], []];
  await runUntraced({ report: reportsTo(untraced) });
  const files = { report: reportsTo(traced) };
  const { report } = await findLeaks('unchanged.js', { options: QUICK, files });
  assert.deepEqual(traced[0], untraced[0]);
  assertNoResources(report);
});
