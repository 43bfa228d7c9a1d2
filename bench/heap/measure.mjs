// Runs a program under GNU time, for its wall time and its peak memory.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { findProgram } from '../../tests/support/site.mjs';
import { binary, folderWith } from '../../tests/support/wcause.mjs';

/** Gives {seconds, megabytes, stdout}. */
export function measure(program, args, status) {
  const log = path.join(folderWith(), 'time.txt');
  const start = performance.now();
  const run = spawnSync(findProgram('time'), ['-q', '-f', '%M', '-o', log, program, ...args], {
    encoding: 'utf8',
    maxBuffer: 2 ** 29,
  });
  const seconds = (performance.now() - start) / 1000;
  if (run.status !== status) throw new Error(`${program}: status ${run.status}\n${run.stderr}`);
  return {
    seconds,
    megabytes: (Number(fs.readFileSync(log, 'utf8')) * 1024) / 1e6,
    stdout: run.stdout,
  };
}

/** The median of some runs of `wcause leak` on snapshots that have a leak, with its `leaks`. */
export function measureWcause(files, runs) {
  const args = ['leak', '--snapshots', ...files, '--format', 'json'];
  const results = Array.from({ length: runs }, () => measure(binary, args, 1));
  const median = results.sort((a, b) => a.seconds - b.seconds)[runs >> 1];
  return { ...median, leaks: JSON.parse(median.stdout).leaks };
}

export const summary = ({ seconds, megabytes }) =>
  `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`;
