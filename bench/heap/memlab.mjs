// Compares `wcause leak --snapshots` with memlab's unbound-collection analysis, on three snapshots
// that Chromium takes. Usage: node bench/heap/memlab.mjs [FOLDER]
// Snapshots in FOLDER are used as they are; if it has none, they are taken and kept there.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { launchChromium } from '../../tests/support/site.mjs';
import { folderWith } from '../../tests/support/wcause.mjs';
import { runPairs } from '../pairs.mjs';
import { measure, measureWcause, printCosts } from './measure.mjs';

const MAILS = 226_000;
const PAIRS = 3;

const here = fileURLToPath(new URL('.', import.meta.url));
const folder = process.argv[2] ?? folderWith();
const files = [1, 2, 3].map((round) => path.join(folder, `s${round}.heapsnapshot`));

async function takeSnapshots() {
  const browser = await launchChromium();
  const page = await browser.newPage();
  const devtools = await page.context().newCDPSession(page);
  await page.addScriptTag({ path: path.join(here, 'mailbox.js') });
  await page.evaluate(`fill(${MAILS})`);
  fs.mkdirSync(folder, { recursive: true });
  for (const file of files) {
    await page.evaluate('round()');
    const descriptor = fs.openSync(file, 'w');
    const save = ({ chunk }) => fs.writeSync(descriptor, chunk);
    devtools.on('HeapProfiler.addHeapSnapshotChunk', save);
    await devtools.send('HeapProfiler.takeHeapSnapshot');
    devtools.off('HeapProfiler.addHeapSnapshotChunk', save);
    fs.closeSync(descriptor);
  }
  await browser.close();
}

function describe(file) {
  const header = Buffer.alloc(4096);
  fs.readSync(fs.openSync(file), header);
  const millions = (name) =>
    (header.toString().match(`"${name}_count":(\\d+)`)[1] / 1e6).toFixed(1);
  const megabytes = (fs.statSync(file).size / 1e6).toFixed(0);
  return `${megabytes} MB, ${millions('node')} million nodes, ${millions('edge')} million edges`;
}

const memlab = path.join(here, 'node_modules/memlab/bin/memlab');
if (!fs.existsSync(memlab)) execFileSync('npm', ['ci'], { cwd: here, stdio: 'ignore' });
if (!fs.existsSync(files[2])) await takeSnapshots();
console.log(`three snapshots of ${describe(files[2])}`);

function runWcause() {
  const run = measureWcause(files);
  assert.match(run.leaks[0].paths[0], /^previews /);
  return run;
}

function runMemlab() {
  const node = ['--expose-gc', '--max-old-space-size=4096', memlab];
  const work = ['--snapshot-dir', folder, '--work-dir', folderWith()];
  const run = measure(process.execPath, [...node, 'analyze', 'unbound-collection', ...work], 0);
  assert.match(run.stderr, /Top growing objects.* Map /s, 'memlab did not find the map that grows');
  return run;
}

printCosts('wcause -> memlab', await runPairs(PAIRS, runWcause, runMemlab), {
  time: { atLeast: 20 },
  memory: { atLeast: 5 },
});
