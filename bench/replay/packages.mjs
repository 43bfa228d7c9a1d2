// What recording costs five real packages, how much of what they do it keeps, and how much of a
// replay's time is not the app's: node bench/replay/packages.mjs [PAIRS]
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { Session } from 'node:inspector/promises';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { bodiesOf, instantiate, writeReplay } from '../../tests/replay/support.mjs';
import { binary, folderWith, wcause } from '../../tests/support/wcause.mjs';
import { comparePairs, printMean, printTimes, recordWith } from '../agent/compare.mjs';
import { geometricMean } from '../pairs.mjs';

const here = fileURLToPath(new URL('.', import.meta.url));
const MODULES = {
  'sql.js': 'dist/sql-wasm.wasm',
  '@resvg/resvg-wasm': 'index_bg.wasm',
  'vscode-oniguruma': 'release/onig.wasm',
  '@jsquash/webp': 'codec/enc/webp_enc_simd.wasm',
  wasmoon: 'dist/glue.wasm',
};

function siteFiles() {
  if (!fs.existsSync(path.join(here, 'node_modules')))
    execFileSync('npm', ['ci'], { cwd: here, stdio: 'ignore' });
  const names = fs
    .readdirSync(here, { recursive: true })
    .filter((name) => /\.(m?js|wasm)$/.test(name));
  const files = names.filter((name) => fs.statSync(path.join(here, name)).isFile());
  return {
    ...Object.fromEntries(files.map((name) => [name, fs.readFileSync(path.join(here, name))])),
    'index.html': `<script type="module">import { main } from './workloads.mjs'; main();</script>`,
  };
}

/** The loads, stores, function entries and returns, and calls and returns of the app's own code. */
function countEvents(replayFile, appFile) {
  const build = path.dirname(binary);
  execFileSync('ninja', ['-C', build, 'bench/count_events']);
  const counting = execFileSync(path.join(build, 'bench/count_events'), [appFile, replayFile], {
    maxBuffer: 1 << 30,
  });
  const exports = instantiate(counting);
  exports._start();
  return Number(exports['wcause:events'].value);
}

/** A sample's column is the offset of its function in the module. */
async function shareOutsideApp(replay, app) {
  const first = replay.indexOf(bodiesOf(app));
  const end = first + bodiesOf(app).length;
  const session = new Session();
  const exports = instantiate(replay);
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.setSamplingInterval', { interval: 100 });
  await session.post('Profiler.start');
  exports._start();
  const { profile } = await session.post('Profiler.stop');
  session.disconnect();
  const inWasm = profile.nodes.filter(({ callFrame }) => callFrame.url.startsWith('wasm:'));
  const outside = inWasm.filter(
    ({ callFrame: { columnNumber } }) => columnNumber < first || columnNumber >= end,
  );
  const samples = (nodes) => nodes.reduce((sum, node) => sum + node.hitCount, 0);
  return Math.max(1, samples(outside)) / samples(inWasm);
}

const percent = (share) => `${(100 * share).toFixed(3).padStart(8)}%`;

const trace = path.join(folderWith(), 'trace.bin');
const traced = recordWith({ trace, options: ['--replayable'] });
const times = await comparePairs(siteFiles(), process.argv[2] ?? 5, traced);
printTimes(times);
printMean(times, { atMost: 2 });

const verified = (await wcause(['replay', trace, '--verify'])).stdout;
const shares = { kept: [], outside: [] };
console.log(`${''.padEnd(20)} interactions  events kept  outside the app`);
for (const [name, file] of Object.entries(MODULES)) {
  const appFile = path.join(here, 'node_modules', name, file);
  const [, instance, count] = verified.match(
    `instance (\\d+) \\(${path.basename(file)}\\) verified: ([\\d,]+)`,
  );
  const replay = await writeReplay(trace, ['--instance', instance]);
  // A call is two events, its start and its end. A write is one, so this is an upper bound.
  shares.kept.push((2 * Number(count.replaceAll(',', ''))) / countEvents(replay.file, appFile));
  shares.outside.push(await shareOutsideApp(replay.bytes, fs.readFileSync(appFile)));
  console.log(
    `${name.padEnd(20)} ${count.padStart(12)}    ${percent(shares.kept.at(-1))}        ${percent(shares.outside.at(-1))}`,
  );
}
console.log(
  `${'geometric mean'.padEnd(36)} ${percent(geometricMean(shares.kept))}        ${percent(geometricMean(shares.outside))}`,
);
