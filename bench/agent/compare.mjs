// Runs a page with and without wcause, in the same browser, and compares the times that it reports.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { findProgram, withSite } from '../../tests/support/site.mjs';
import { folderWith, wcause } from '../../tests/support/wcause.mjs';

const BROWSER = process.env.WCAUSE_BROWSER ?? findProgram('chromium', 'google-chrome');

/** The flags that wcause gives its browser, since the window's size alone changes a page's speed. */
async function ownFlags() {
  const folder = folderWith({ browser: '#!/bin/sh\nprintf "%s\\n" "$@" >"$0.flags"\n' });
  const listener = path.join(folder, 'browser');
  fs.chmodSync(listener, 0o755);
  await wcause(['record', 'about:blank', '--headless', '--browser', listener], { status: 2 });
  const flags = fs.readFileSync(`${listener}.flags`, 'utf8').split('\n');
  return flags.filter((flag) => /^--(?!remote-debugging|user-data-dir|keep-alive)/.test(flag));
}

const FLAGS = await ownFlags();

/** Nothing is attached to this browser, since even an idle DevTools client slows a page. */
async function runUntraced(url, reported) {
  const browser = spawn(BROWSER, [...FLAGS, `--user-data-dir=${folderWith()}`, url], {
    stdio: 'ignore',
  });
  const exited = once(browser, 'exit');
  await Promise.race([
    reported,
    exited.then(() => Promise.reject(new Error('the browser exited'))),
  ]);
  browser.kill();
  await exited;
}

/** Gives a way to run the traced side. `options` name the trace, and may ask for more in it. */
export function recordWith(options = ['-o', path.join(folderWith(), 'trace.bin')]) {
  const until = ['--until', 'mark:done', '--timeout', '250'];
  return (url) => wcause(['record', url, '--headless', ...until, ...options]);
}

/** The page posts {name: milliseconds} to /report, and then marks "done". */
async function timeOnce(files, page, run) {
  let report;
  const reported = new Promise((resolve) => {
    report = async (request, response) => {
      resolve(JSON.parse(Buffer.concat(await request.toArray())));
      response.end();
    };
  });
  await withSite({ ...files, report }, (site) => run(site.url + page, reported));
  return reported;
}

/** Gives {name: {untraced, traced}}: the best of `rounds` runs of each, which take turns. */
export async function compare(files, page, rounds, traced = recordWith()) {
  const best = {};
  for (let round = 0; round < rounds; round++) {
    for (const [side, run] of Object.entries({ untraced: runUntraced, traced })) {
      for (const [name, ms] of Object.entries(await timeOnce(files, page, run))) {
        best[name] ??= {};
        best[name][side] = Math.min(best[name][side] ?? Infinity, ms);
      }
    }
  }
  return best;
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Gives {name: {untraced, traced, ratio}}: the medians of `pairs` pairs of runs, and of their ratios. */
export async function comparePairs(files, page, pairs, traced = recordWith()) {
  const runs = [];
  for (let i = 0; i < pairs; i++)
    runs.push([await timeOnce(files, page, runUntraced), await timeOnce(files, page, traced)]);
  const mediansOf = (name) => ({
    untraced: median(runs.map(([plain]) => plain[name])),
    traced: median(runs.map(([, ours]) => ours[name])),
    ratio: median(runs.map(([plain, ours]) => ours[name] / plain[name])),
  });
  return Object.fromEntries(Object.keys(runs[0][0]).map((name) => [name, mediansOf(name)]));
}

export function printRatios(times) {
  for (const [name, { untraced, traced, ratio = traced / untraced }] of Object.entries(times)) {
    const columns = [untraced, traced].map((ms) => `${ms.toFixed(0).padStart(6)} ms`);
    console.log(`${name.padEnd(44)} ${columns.join(' -> ')}  ${ratio.toFixed(2)}x`);
  }
}
