// Runs a page with and without wcause, in the same browser, and compares the times that it reports.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { findProgram, withSite } from '../../tests/support/site.mjs';
import { folderWith, wcause, wcauseJson } from '../../tests/support/wcause.mjs';
import { comparisonOf, geometricMean, printComparison, runPairs } from '../pairs.mjs';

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

/**
 * Gives a way to run the traced side, which fails unless the trace kept up with the page.
 * @param {{ trace?: string, options?: string[], leastEvents?: number }} wanted
 */
export function recordWith({
  trace = path.join(folderWith(), 'trace.bin'),
  options = [],
  leastEvents = 1,
} = {}) {
  const until = ['--until', 'mark:done', '--timeout', '250'];
  return async (url) => {
    await wcause(['record', url, '--headless', ...until, '-o', trace, ...options]);
    const { event, warnings } = await wcauseJson(['why', trace, 'mark:done']);
    assert.ok(event >= leastEvents, `the trace has only ${event} events before its end`);
    assert.doesNotMatch(warnings.join('\n'), /fell behind/);
  };
}

/** The page posts {name: milliseconds}, or else {failure}, to /report, and then marks "done". */
async function timeOnce(files, run) {
  let report;
  const reported = new Promise((resolve) => {
    report = async (request, response) => {
      resolve(JSON.parse(Buffer.concat(await request.toArray())));
      response.end();
    };
  });
  await withSite({ ...files, report }, (site) => run(site.url, reported));
  const { failure, ...times } = await reported;
  assert.ok(!failure, `the page did not do its work: ${failure}`);
  return times;
}

/** @typedef {[Record<string, number>, Record<string, number>][]} Times Untraced, then traced. */

/**
 * @param {number | string} count
 * @returns {Promise<Times>}
 */
export function comparePairs(files, count, traced = recordWith()) {
  return runPairs(
    count,
    () => timeOnce(files, runUntraced),
    () => timeOnce(files, traced),
  );
}

/**
 * @param {Times} times
 * @param {Record<string, import('../pairs.mjs').Aim>} aims By the name of a row.
 */
export function printTimes(times, aims = {}) {
  for (const name of new Set([...Object.keys(times[0][0]), ...Object.keys(aims)]))
    printComparison(
      name,
      comparisonOf(times, (run) => run[name]),
      aims[name],
    );
}

/**
 * @param {Times} times
 * @param {import('../pairs.mjs').Aim} aim
 */
export function printMean(times, aim) {
  const mean = comparisonOf(times, (run) => geometricMean(Object.values(run)));
  printComparison('geometric mean', mean, aim);
}
