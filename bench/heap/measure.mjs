// Runs a program under GNU time, for its wall time and its peak memory.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { findProgram } from '../../tests/support/site.mjs';
import { binary, folderWith } from '../../tests/support/wcause.mjs';
import { comparisonOf, printComparison } from '../pairs.mjs';

/** @typedef {{ ms: number, megabytes: number, stdout: string, stderr: string }} Run */

/** @returns {Run} */
export function measure(program, args, status) {
  const log = path.join(folderWith(), 'time.txt');
  const start = performance.now();
  const run = spawnSync(findProgram('time'), ['-q', '-f', '%M', '-o', log, program, ...args], {
    encoding: 'utf8',
    maxBuffer: 2 ** 29,
  });
  const ms = performance.now() - start;
  if (run.status !== status) throw new Error(`${program}: status ${run.status}\n${run.stderr}`);
  return {
    ms,
    megabytes: (Number(fs.readFileSync(log, 'utf8')) * 1024) / 1e6,
    stdout: run.stdout,
    stderr: run.stderr,
  };
}

/** A run of `wcause leak` on snapshots that have a leak, with its `leaks`. */
export function measureWcause(files) {
  const run = measure(binary, ['leak', '--snapshots', ...files, '--format', 'json'], 1);
  return { ...run, leaks: JSON.parse(run.stdout).leaks };
}

/**
 * @param {string} name
 * @param {[Run, Run][]} pairs
 * @param {{ time?: import('../pairs.mjs').Aim, memory?: import('../pairs.mjs').Aim }} aims
 */
export function printCosts(name, pairs, aims = {}) {
  printComparison(
    `${name}, time`,
    comparisonOf(pairs, (run) => run.ms),
    aims.time,
  );
  printComparison(
    `${name}, memory`,
    comparisonOf(pairs, (run) => run.megabytes),
    aims.memory,
    'MB',
  );
}
