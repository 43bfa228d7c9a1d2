// Each thing that a host can do, through record and each form of replay. The page itself says which
// checksum a replay must reach.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { openInFirefox } from '../support/firefox.mjs';
import { withSite } from '../support/site.mjs';
import { wcause } from '../support/wcause.mjs';
import { CALL_CASES } from './call-cases.mjs';
import { STATE_CASES } from './state-cases.mjs';
import { bodiesOf, checksumOf, recordCases, writeReplay } from './support.mjs';

const CASES = { ...STATE_CASES, ...CALL_CASES };
const { trace, recorded } = await recordCases(CASES);
const replays = {};
for (const [name, { instance }] of Object.entries(recorded)) {
  replays[name] = await writeReplay(trace, ['--instance', instance]);
}

for (const [name, { browserOnly, wasmOnly, isRetyped }] of Object.entries(CASES)) {
  test(name, async () => {
    const { instance, checksum, original } = recorded[name];
    const { bytes, stderr } = replays[name];
    assert.equal(bytes.includes(bodiesOf(original)), !isRetyped);
    assert.equal(stderr.includes('they are funcrefs'), Boolean(isRetyped));
    if (browserOnly) return;
    assert.equal(checksumOf(bytes), checksum);
    for (const format of ['js', 'pair']) {
      const args = ['--instance', instance, '--format', format];
      if (wasmOnly) {
        assert.match(
          (await wcause(['replay', trace, ...args], { status: 2 })).stderr,
          /use --format wasm/,
        );
      } else {
        const { file } = await writeReplay(trace, args, 'replay.mjs');
        assert.equal((await import(pathToFileURL(file))).app.checksum(), checksum, format);
      }
    }
  });
}

test('--verify runs every instance, and finds each as it was recorded', async () => {
  const { stdout } = await wcause(['replay', trace, '--verify']);
  const helpers = Object.values(CASES).filter(({ helper }) => helper);
  assert.equal(stdout.match(/ verified: /g).length, Object.keys(CASES).length + helpers.length);
  assert.equal(
    stdout.match(/case\d+\.wasm.*final memory and globals/g).length,
    Object.keys(CASES).length,
  );
});

test('a replay needs no feature that the app does without, but bulk memory', () => {
  const newer = [
    'reference-types',
    'simd',
    'multi-value',
    'sign-extension',
    'saturating-float-to-int',
  ];
  const withoutNewer = newer.map((feature) => `--disable-${feature}`);
  for (const name of [
    'a table that the host fills, grows and calls through',
    'a memory that starts with no pages',
  ]) {
    execFileSync('wasm-validate', [replays[name].file, ...withoutNewer]);
  }
});

test('a replay says when it needs exception handling that the app did not', () => {
  for (const [name, { addsExceptions }] of Object.entries(CASES)) {
    assert.equal(
      replays[name].stderr.includes('exception handling'),
      Boolean(addsExceptions),
      name,
    );
  }
});

test('replays reach their checksums in wasm-interp', () => {
  for (const [name, { isLong, browserOnly }] of Object.entries(CASES)) {
    if (isLong || browserOnly) continue;
    const flags = ['--enable-exceptions', '--enable-threads', '--enable-tail-call'];
    const output = execFileSync('wasm-interp', [
      replays[name].file,
      '--run-all-exports',
      ...flags,
    ]).toString();
    const checksum = BigInt.asUintN(64, recorded[name].checksum);
    assert.deepEqual(
      output.split('\n', 2),
      ['_start() =>', `app.checksum() => i64:${checksum}`],
      name,
    );
  }
});

test('replays reach their checksums in Firefox', async () => {
  const names = Object.keys(CASES);
  let deliver;
  const delivered = new Promise((resolve) => (deliver = resolve));
  const files = {
    ...Object.fromEntries(names.map((name, i) => [`${i}.wasm`, replays[name].bytes])),
    'index.html': `<script type="module">
      const results = [];
      for (let i = 0; i < ${names.length}; i++) {
        const run = ({ instance: { exports } }) => (exports._start(), exports['app.checksum']());
        results.push(await WebAssembly.instantiateStreaming(fetch(i + '.wasm')).then(run).catch(String));
      }
      fetch('result?' + encodeURIComponent(results.join('|')));</script>`,
    result: (request, response) =>
      deliver(decodeURIComponent(request.url.split('?')[1]), response.end()),
  };
  const results = await withSite(files, async (site) => {
    const firefox = await openInFirefox(site.url);
    try {
      return await Promise.race([delivered, firefox.ended.then(() => 'Firefox ended')]);
    } finally {
      await firefox.close();
    }
  });
  assert.deepEqual(
    results.split('|'),
    names.map((name) => `${recorded[name].checksum}`),
  );
});

test('the trace and its replays are for their owner alone', () => {
  for (const file of [trace, Object.values(replays)[0].file])
    assert.equal(fs.statSync(file).mode & 0o077, 0);
});
