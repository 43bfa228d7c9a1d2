// Runs with the default schedule, in which the judge and the browser must agree on what happened.
import assert from 'node:assert/strict';
import path from 'node:path';
import { before, describe, test } from 'node:test';
import { folderWith, wcause, wcauseJson } from '../../support/wcause.mjs';
import { appModule, without } from '../../wasm/heap/modules.mjs';
import { leakAt } from './apps.mjs';
import { findLeaks, functionsOf, leakOf, LOAD_APP, NODE_BYTES } from './wasm-apps.mjs';

const top = (name) => `${name} in the top scope of app.js`;

function assertNear(actual, expected, part = 0.1) {
  assert.ok(Math.abs(actual - expected) <= part * expected, `${actual} is not ${expected}`);
}

describe('a page with rare leaks and caches in both heaps', () => {
  const trace = path.join(folderWith(), 'run.bin');
  let report;
  before(async () => {
    const script = `${LOAD_APP}
      let count = 0;
      const [rare, objects, blocks, seen, views, images] = [[], [], [], [], [], []];
      function keepRarely() { if (count % 10 === 0) rare.push(new ArrayBuffer(40000)); }
      function loseRarely() { if (count % 7 === 0) app.lose_aligned(); }
      function cacheObject() { if (objects.push(new Array(100).fill(count)) > 50) objects.shift(); }
      function cacheBlock() { if (blocks.push(app.make()) > 50) app.drop(blocks.shift()); }
      function keepSeen() { seen.push(crypto.getRandomValues(new Uint8Array(16384))); }
      function keepView() { views.push(new DataView(new ArrayBuffer(8192))); new Blob([views.at(-1)]); }
      function keepImage() { images.push(new ImageData(32, 32)); }
      function losePage() { app.lose_page(); }
      function link() { app.chain(); }
      function round() {
        count++;
        for (const step of [keepRarely, loseRarely, cacheObject, cacheBlock, keepSeen, keepView, keepImage, losePage, link]) step();
      }`;
    const module = without(appModule('-O3', ['-Wl,-z,stack-size=2048']));
    const options = ['--trace', trace];
    report = await findLeaks(script, { 'app.wasm': module }, { options, status: 1 });
  });

  test('a leak on every Nth round is found in each heap, with its rate and its line', () => {
    assertNear(leakAt(report, top('rare')).bytes_per_round, 4000);
    assert.ok(functionsOf(leakAt(report, top('rare'))).includes('keepRarely'));
    assertNear(leakOf(report, 'loseRarely').bytes_per_round, 1040 / 7);
  });

  test('a cache of 50 is cleared in each heap, and nothing is left undecided', () => {
    assert.deepEqual(
      report.leaks.flatMap(functionsOf).filter((name) => /^cache/.test(name)),
      [],
    );
    assert.equal(report.leaks.length, 7);
    assert.deepEqual([report.suspects, report.warnings], [[], []]);
  });

  test('a buffer that a browser API has seen grows by its size, and retains as much', () => {
    for (const [name, bytes] of [
      ['seen', 16384],
      ['views', 8192],
      ['images', 4096],
    ]) {
      const leak = leakAt(report, top(name));
      assertNear(leak.bytes_per_round, bytes);
      assertNear(leak.retained_size, bytes * leak.measurements.at(-1).round, 0.15);
    }
  });

  test('a block with a large alignment is counted', () => {
    assertNear(leakOf(report, 'losePage').bytes_per_round, 16000, 0.01);
  });

  test('static data beside a small stack is seen to hold its blocks', () => {
    assert.match(leakOf(report, 'link').paths[0], /static data/);
  });

  test('the saved run gives the same result, with no browser', async () => {
    const env = { ...process.env, PATH: '' };
    assert.deepEqual(await wcauseJson(['leak', trace], { status: 1, env }), report);
  });

  test('why, graph and report read the saved run', async () => {
    assert.match((await wcause(['why', trace, 'wasm:chain'])).stdout, /click on button#go/);
    const { nodes } = await wcauseJson(['graph', trace]);
    assert.ok(nodes.filter(({ kind }) => kind === 'step').length >= 128);
    await wcause(['report', trace, '-o', path.join(folderWith(), 'report.html')]);
  });
});

test('lost blocks are proof, so the run ends after one period', async () => {
  const script = `${LOAD_APP} function round() { app.lose(); }`;
  const report = await findLeaks(script, { 'app.wasm': appModule() }, { status: 1 });
  assert.equal(report.rounds + report.extra_rounds, 13);
  assert.equal(leakOf(report, 'round').bytes_per_round, NODE_BYTES + 48);
});
