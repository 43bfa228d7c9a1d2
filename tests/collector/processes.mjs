// Gives a run a temporary folder of its own, by which its processes and litter can be found.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** Waits until `holds()`; the bound only keeps a broken test from hanging. */
export async function until(holds, what) {
  for (let tries = 0; !(await holds()); tries++) {
    assert.ok(tries < 1200, `gave up waiting for ${what}`);
    await sleep(50);
  }
}

function commandLine(pid) {
  try {
    return fs.readFileSync(`/proc/${pid}/cmdline`, 'utf8');
  } catch {
    return '';
  }
}

export function privateTemp(t) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'wt-'));
  t.after(() => fs.rmSync(folder, { recursive: true, force: true }));
  const processes = (pattern = /./) =>
    fs
      .readdirSync('/proc')
      .filter((pid) => /^\d+$/.test(pid))
      .filter((pid) => commandLine(pid).includes(folder) && pattern.test(commandLine(pid)))
      .map(Number);
  const leftovers = () => [...fs.readdirSync(folder), ...processes()];
  return { env: { ...process.env, TMPDIR: folder }, processes, leftovers };
}
