// `wcause leak TRACE` on runs that are made by construction: no browser, and known verdicts.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { saveTrace } from '../causal/traces.mjs';
import { wcause } from '../support/wcause.mjs';
import { doubling, everyNthRound, firstKept, lastKept, neverFreed } from './runs.mjs';
import { Run, scatteredSlot } from './runs.mjs';

async function judge(run, fields) {
  const args = ['leak', run.write(fields), '--format', 'json'];
  const { status, stdout } = await wcause(args, { status: [0, 1] });
  const report = JSON.parse(stdout);
  assert.equal(status, report.leaks.length > 0 ? 1 : 0);
  return report;
}

const counts = ({ leaks, suspects }) => ({ leaks: leaks.length, suspects: suspects.length });
const [CLEAN, LEAK, SUSPECT] = [
  { leaks: 0, suspects: 0 },
  { leaks: 1, suspects: 0 },
  { leaks: 0, suspects: 1 },
];

const HEAPS = {
  'the JavaScript heap': (run, life) => run.array(life),
  'linear memory': (run, life) => run.pool(life),
  'a table': (run, life) => run.pool(life, { kind: 'table' }),
  instances: (run, life) => run.pool(life, { kind: 'instances' }),
};

for (const [heap, fill] of Object.entries(HEAPS)) {
  test(`in ${heap}, a leak on every Nth round has its rate`, async () => {
    for (const n of [1, 2, 5, 10]) {
      const report = await judge(fill(new Run(), everyNthRound(n)));
      assert.deepEqual(counts(report), LEAK, `every ${n}`);
      assert.ok(Math.abs(report.leaks[0].bytes_per_round - 100) < 5, `every ${n}`);
    }
  });

  test(`in ${heap}, a cache is no leak`, async () => {
    for (const life of [1, 12, 50, 128].flatMap((size) => [lastKept(size), firstKept(size)]))
      assert.deepEqual(counts(await judge(fill(new Run(), life))), CLEAN);
  });

  test(`in ${heap}, a leak and a cache are both undecided when time runs out`, async () => {
    for (const life of [neverFreed, lastKept(50)]) {
      const report = await judge(fill(new Run(30), life), { ending: 'outOfTime' });
      assert.deepEqual(counts(report), SUSPECT);
      assert.match(report.suspects[0].remedy, /--extra-rounds 135\b/);
      assert.match(report.warnings.join('\n'), /time ran out after 30 rounds/);
    }
  });
}

test('a suspect has its stack, keeps "No leaks" from the text, and fails only --strict', async () => {
  const trace = new Run(30).pool(neverFreed).write({ ending: 'outOfTime' });
  const { stdout } = await wcause(['leak', trace, '--all-frames']);
  assert.match(stdout, /suspect 1: 100 B a round[^]*open +app\.js:4[^]*click on button#open/);
  assert.doesNotMatch(stdout, /No leaks/);
  await wcause(['leak', trace, '--strict'], { status: 1 });
});

test('a block that doubles leaks at the rate at which it fills', async () => {
  const { leaks } = await judge(new Run().pool(doubling));
  assert.deepEqual(
    leaks.map((leak) => leak.bytes_per_round),
    [100],
  );
});

test('an instance whose memory grows is no leak of instances', async () => {
  const swelling = (born, round) => (born ? 0 : 100 + 100 * round);
  assert.deepEqual(counts(await judge(new Run().pool(swelling))), LEAK);
  assert.deepEqual(counts(await judge(new Run().pool(swelling, { kind: 'instances' }))), CLEAN);
});

test('blocks that nothing points to need no long run, if the whole heap was searched', async () => {
  const lost = (options) => new Run(13).pool(neverFreed).scan(() => undefined, options);
  assert.equal((await judge(lost())).leaks[0].title, 'lost blocks');
  assert.deepEqual(counts(await judge(lost({ isWhole: false }))), SUSPECT);
  const cut = await judge(lost({ isCut: true }));
  assert.deepEqual(counts(cut), SUSPECT);
  assert.match(cut.warnings.join('\n'), /scan of app\.wasm stopped/);
});

test('a static array that fills is a leak, and a static hash table is undecided', async () => {
  const held = (slotOf) => new Run(138).pool(neverFreed).scan(slotOf);
  assert.deepEqual(counts(await judge(held((born) => 1024 + 4 * born))), LEAK);
  const table = await judge(held(scatteredSlot));
  assert.deepEqual(counts(table), SUSPECT);
  assert.match(table.suspects[0].doubt, /scattered slots/);
});

test('what a runtime keeps is a leak only if its collector has run', async () => {
  assert.deepEqual(counts(await judge(new Run().pool(neverFreed, { garbage: 1 }))), LEAK);
  const report = await judge(new Run().pool(neverFreed, { garbage: 2 }));
  assert.deepEqual(counts(report), SUSPECT);
  assert.match(report.suspects[0].doubt, /may be garbage/);
});

test('a table beside an uncollected runtime leaks if its objects are blocks, and bounded', async () => {
  const beside = async (runtime, life) => {
    const run = new Run().pool(life, { garbage: 2, runtime });
    const { leaks } = await judge(run.pool(neverFreed, { kind: 'table', id: 2 }));
    return leaks.map(({ space }) => space);
  };
  assert.deepEqual(await beside('Lua', lastKept(1)), ['table']);
  assert.deepEqual(await beside('Lua', neverFreed), []);
  assert.deepEqual(await beside('MicroPython', lastKept(1)), []);
});

test('a memory leaks if its runtime bounds its garbage, and the advice is for that runtime', async () => {
  const fields = { kind: 'memory', garbage: 3, runtime: 'AssemblyScript' };
  const report = await judge(new Run().pool(neverFreed, fields));
  assert.deepEqual(counts(report), LEAK);
  assert.match(report.leaks[0].advice, /__unpin/);
});

test("the total of a runtime's objects gets no warning about blocks", async () => {
  const name = "Ruby's objects in app.wasm";
  const fields = { kind: 'memory', garbage: 1, runtime: 'Ruby', name };
  const report = await judge(new Run().pool(neverFreed, fields));
  assert.deepEqual(counts(report), LEAK);
  assert.deepEqual(report.warnings, []);
  assert.doesNotMatch(report.leaks[0].note, /not tracked/);
});

test('growth that no tracked block explains is a suspect', async () => {
  for (const field of ['size', 'unlisted_bytes']) {
    const census = (round) => ({ [field]: 65536 * (1 + round) });
    const report = await judge(new Run().pool(lastKept(1), { census }));
    assert.deepEqual(counts(report), SUSPECT, field);
    assert.equal(report.suspects[0].bytes_per_round, 65536);
  }
});

test('a leak with no stack is still reported, and says so', async () => {
  const { leaks } = await judge(new Run().pool(neverFreed, { hasStack: false }));
  assert.deepEqual(leaks[0].measurements.at(-1), { round: 276, bytes: 27600 });
  assert.deepEqual(leaks[0].bytes_by_round, [0, 100, 200, 300]);
  assert.match(leaks[0].note, /no stack/);
});

test('a step that failed is an error, unless a leak may have caused it', async () => {
  const broken = { ending: 'broken', failure: 'round 14: the button is gone' };
  const trace = new Run(13).pool(lastKept(1)).write(broken);
  assert.match((await wcause(['leak', trace], { status: 2 })).stderr, /the button is gone/);
  const report = await judge(new Run(13).pool(neverFreed), broken);
  assert.deepEqual(counts(report), LEAK);
  assert.match(report.warnings.join('\n'), /the button is gone/);
});

test('a trace with no run, or with an impossible one, is refused', async () => {
  const refusal = async (trace) => (await wcause(['leak', trace], { status: 2 })).stderr;
  assert.match(await refusal(saveTrace().write()), /holds no finished leak run/);
  assert.match(await refusal(new Run().write({ planned: 300 })), /do not fit its schedule/);
});
