// Runs pages in Chromium, under wcause or without it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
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

export type Opener = (url: string, browserArguments: string[]) => Browser;

/** Each browser runs no more than this, which keeps its trace small. */
const PAGES_PER_BROWSER = 400;
/** A browser that has reported nothing for this much longer than a page may take is stuck. */
const GRACE_MS = 30_000;

const PLAIN_FLAGS = [
  '--headless',
  '--window-size=1280,900',
  '--no-first-run',
  '--password-store=basic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-field-trial-config',
  '--disable-popup-blocking',
  '--disable-quic',
  '--disable-sync',
];

const WCAUSE = process.env.WCAUSE ?? fileURLToPath(new URL('../../build/wcause', import.meta.url));

function findBrowser(): string {
  const folders = process.env.PATH!.split(path.delimiter);
  const found = folders.map((folder) => path.join(folder, 'chromium')).find(fs.existsSync);
  const browser = process.env.WCAUSE_BROWSER ?? found;
  if (!browser) throw new Error('chromium is not on PATH; name a browser in WCAUSE_BROWSER');
  return browser;
}

/** Runs a program that keeps its files in a folder of its own. */
function startBrowser(program: string, argumentsFor: (folder: string) => string[]): Browser {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'wcause-conformance-'));
  const child = spawn(program, argumentsFor(folder), { stdio: ['ignore', 'ignore', 'pipe'] });
  let said = '';
  child.stderr.on('data', (text) => (said += text));
  const ended = once(child, 'close').finally(() =>
    fs.rmSync(folder, { recursive: true, maxRetries: 5 }),
  );
  return { ended: ended.then(() => said), close: () => (child.kill(), ended) };
}

/** With no DevTools client, since even that changes what a page sees. */
export const untraced: Opener = (url, args) =>
  startBrowser(findBrowser(), (folder) => [
    ...PLAIN_FLAGS,
    ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
    `--user-data-dir=${folder}`,
    ...args,
    url,
  ]);

export const traced: Opener = (url, args) =>
  startBrowser(WCAUSE, (folder) => [
    ...['record', url, '--headless', '--browser', findBrowser(), '--timeout', '86400'],
    ...['--until', 'mark:runner:done', '-o', path.join(folder, 'trace.bin')],
    ...args.map((argument) => `--browser-arg=${argument}`),
  ]);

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
    const browser = open(url, server.browserArguments);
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
  while (waiting.length > 0) {
    await runBrowser(server, open, pace, waiting, results);
    console.error(`${open.name}: ${results.size} of ${pages.length} pages`);
  }
  return results;
}
