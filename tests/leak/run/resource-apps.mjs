// What the tests of resources share: the options of a short run, and what a report must say.
import assert from 'node:assert/strict';
import { test } from 'node:test';

export const QUICK = ['--rounds', '3', '--extra-rounds', '0'];

const blames = (leak, culprit) =>
  leak.stacks.some(({ frames }) => frames.some((frame) => frame.function === culprit));

/** Leaks and undecided growth alike. */
export function resourcesIn({ leaks, suspects = [] }) {
  return [...leaks, ...suspects].filter(({ space }) => space === 'resource');
}

export function summarize(leaks) {
  return leaks.map(({ title, stacks }) => `${title} from ${stacks[0]?.frames[0]?.function}`);
}

/** A module with no allocator is none. */
function troublesIn({ warnings }) {
  return warnings.filter((text) => !text.startsWith('blocks were not tracked'));
}

/** Each case is the function to blame, the title, and the bytes and items of a round. */
export function testCases(cases, getReport) {
  for (const [culprit, title, bytes, items = 1] of cases) {
    test(`${culprit} leaks ${title}, of ${bytes} bytes a round`, () => {
      const all = getReport().leaks.filter(({ space }) => space === 'resource');
      const found = all.filter((leak) => blames(leak, culprit));
      assert.equal(found.length, 1, summarize(all).join('\n'));
      const [leak] = found;
      assert.deepEqual(
        [leak.title, Math.round(leak.bytes_per_round), Math.round(leak.items_per_round)],
        [title, bytes, items],
      );
      assert.match(leak.advice, /^[A-Z].+\.$/);
      assert.ok(
        leak.stacks[0].cause.some(({ label }) => label.startsWith('click on button#')),
        JSON.stringify(leak.stacks[0].cause),
      );
    });
  }

  test('no other resource is reported, and no hook has failed', () => {
    const all = resourcesIn(getReport());
    assert.equal(all.length, cases.length, summarize(all).join('\n'));
    assert.deepEqual(troublesIn(getReport()), []);
  });
}

export function assertNoResources(report) {
  assert.deepEqual(summarize(resourcesIn(report)), []);
  assert.deepEqual(troublesIn(report), []);
}
