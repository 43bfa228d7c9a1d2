// Runs pages in Chromium, under wcause or without it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';
import { DRIVER_URL, type Server } from './server';
import type { Outcomes } from './suite';

export interface Pace {
  /** How many pages are open at once. */
  lanes: number;
  timeoutMs: number;
}

interface Browser {
  /** Settles if it ends by itself. */
  ended: Promise<unknown>;
  close(): Promise<unknown>;
}

export type Opener = (url: string, browserArguments: string[]) => Promise<Browser>;

/** Each browser runs no more than this, which keeps its trace small. */
const PAGES_PER_BROWSER = 400;
/** A browser that has reported nothing for this much longer than a page may take is stuck. */
const GRACE_MS = 30_000;

const WCAUSE = process.env.WCAUSE ?? fileURLToPath(new URL('../../build/wcause', import.meta.url));

function findBrowser(): string {
  const folders = process.env.PATH!.split(path.delimiter);
  const found = folders.map((folder) => path.join(folder, 'chromium')).find(fs.existsSync);
  const browser = process.env.WCAUSE_BROWSER ?? found;
  if (!browser) throw new Error('chromium is not on PATH; name a browser in WCAUSE_BROWSER');
  return browser;
}

export const untraced: Opener = async (url, args) => {
  const browser = await chromium.launch({ executablePath: findBrowser(), args });
  const page = await browser.newPage();
  await page.goto(url, { waitUntil: 'commit' });
  return { ended: new Promise((end) => page.on('crash', end)), close: () => browser.close() };
};

export const traced: Opener = async (url, args) => {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'wcause-conformance-'));
  const options = ['--headless', '--browser', findBrowser(), '-o', path.join(folder, 'trace.bin')];
  options.push('--until', 'mark:runner:done', '--timeout', '86400');
  options.push(...args.map((argument) => `--browser-arg=${argument}`));
  const child = spawn(WCAUSE, ['record', url, ...options], { stdio: ['ignore', 'ignore', 'pipe'] });
  let said = '';
  child.stderr.on('data', (text) => (said += text));
  const ended = once(child, 'close').finally(() => fs.rmSync(folder, { recursive: true }));
  return { ended: ended.then(() => said), close: () => (child.kill(), ended) };
};

/** Takes pages from `waiting` for one browser. Those that it leaves unfinished count as stuck. */
async function runBrowser(
  server: Server,
  open: Opener,
  pace: Pace,
  waiting: string[],
  results: Map<string, Outcomes>,
): Promise<void> {
  let started = 0;
  let watchdog: NodeJS.Timeout | undefined;
  const finished = new Promise<void>((done) => {
    watchdog = setTimeout(done, pace.timeoutMs + GRACE_MS);
    const next = (ended: Record<string, Outcomes>): string => {
      watchdog!.refresh();
      for (const [page, outcomes] of Object.entries(ended)) results.set(page, outcomes);
      const page = started++ < PAGES_PER_BROWSER ? waiting.shift() : undefined;
      if (page) results.set(page, { '(page)': { status: 'stuck', message: '' } });
      return page ?? '';
    };
    server.run = { next, done };
  });
  try {
    const url = `${DRIVER_URL}?lanes=${pace.lanes}&timeout=${pace.timeoutMs}`;
    const browser = await open(url, server.browserArguments);
    const said = await Promise.race([finished, browser.ended]);
    await browser.close();
    if (started === 0) throw new Error(`the browser ran no test\n${said ?? ''}`);
  } finally {
    clearTimeout(watchdog);
  }
}

export async function runPages(
  server: Server,
  open: Opener,
  pace: Pace,
  pages: string[],
): Promise<Map<string, Outcomes>> {
  const waiting = [...pages];
  const results = new Map<string, Outcomes>();
  while (waiting.length > 0) await runBrowser(server, open, pace, waiting, results);
  return results;
}
