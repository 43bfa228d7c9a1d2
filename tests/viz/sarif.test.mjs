// SARIF as GitHub's code scanning reads it.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { test } from 'node:test';
import { folderWith, wcause } from '../support/wcause.mjs';
import { result, saved } from './result.mjs';

async function run(args, { status = 1, cwd } = {}) {
  const { stdout } = await wcause(['leak', ...args, '--format', 'sarif'], { status, cwd });
  return JSON.parse(stdout).runs[0];
}
const placeOf = ({ physicalLocation: { artifactLocation, region } }) =>
  `${artifactLocation.uri}:${region.startLine}`;

test('leaks from snapshots are placed on the last one, and stay apart there', async () => {
  const cwd = folderWith();
  const app = `globalThis.first = []; globalThis.second = new Map();
    for (let round = 1; round <= 3; round++) {
      for (let i = 0; i < 50; i++) first.push({ i }), second.set(round * 100 + i, { i });
      v8.writeHeapSnapshot('heap #' + round + '.heapsnapshot');
    }`;
  execFileSync(process.execPath, ['-e', app], { cwd });
  const files = [1, 2, 3].map((round) => path.join(cwd, `heap #${round}.heapsnapshot`));
  const { results } = await run(['--snapshots', ...files], { cwd });
  assert.ok(results.length >= 2);
  for (const { locations } of results) {
    assert.deepEqual(locations.map(placeOf), ['heap%20%233.heapsnapshot:1']);
  }
  const prints = results.map((each) => each.partialFingerprints.primaryLocationLineHash);
  assert.equal(new Set(prints).size, results.length);
});

test('with no loop script, a leak with no line is placed on its page or worker', async () => {
  const from = saved({ ...result(), script: undefined });
  const { results } = await run(['--from', from, '--source-root', 'web']);
  assert.equal(placeOf(results[1].locations[0]), 'web/worker.js:1');
});

test('a code flow has the frames that are in files, in the order of their calls', async () => {
  const { results } = await run(['--from', saved(result())]);
  const [flow] = results[0].codeFlows;
  assert.match(flow.message.text, /after click on button#open/);
  assert.deepEqual(
    flow.threadFlows[0].locations.map(({ location }) => [placeOf(location), location.message.text]),
    [
      ['src/my%20app.js:30', 'totalFor'],
      ['node_modules/db/db.js:1', 'prepare'],
    ],
  );
  assert.deepEqual(results[1].codeFlows, []);
});

test('a known or ignored leak opens no alert, and is still mentioned', async () => {
  const from = ['--from', saved(result())];
  const ignoring = await run([...from, '--ignore', saved('bbbbbbbbbbbb', 'ignore')]);
  assert.deepEqual(
    ignoring.results.map((each) => each.partialFingerprints.primaryLocationLineHash),
    ['aaaaaaaaaaaa'],
  );
  assert.match(JSON.stringify(ignoring.invocations), /Left out bbbbbbbbbbbb/);
  assert.deepEqual((await run([...from, '--baseline', from[1]], { status: 0 })).results, []);
  const { results } = await run([...from, '--budget', '1MB'], { status: 0 });
  assert.equal(results[0].level, 'note');
  assert.match(results[0].message.text, /It passes: .*budget/);
});
