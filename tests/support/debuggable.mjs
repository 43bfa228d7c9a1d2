// A browser for wcause to attach to.
import { chromium } from 'playwright-core';
import { findProgram, serve } from './site.mjs';

export const executablePath =
  process.env.WCAUSE_BROWSER ?? findProgram('chromium', 'google-chrome');

/** Playwright's Chromium, and its debugging port. The caller closes the browser. */
export async function debuggableChromium(options) {
  const site = await serve({});
  site.close();
  const { port } = new URL(site.url);
  const args = [`--remote-debugging-port=${port}`, '--js-flags=--no-compact', '--disable-gpu'];
  return { browser: await chromium.launch({ executablePath, args, ...options }), port };
}
