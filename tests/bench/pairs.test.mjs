import assert from 'node:assert/strict';
import test from 'node:test';
import { comparisonOf, geometricMean, median, runPairs, verdictOf } from '../../bench/pairs.mjs';

test('the median of an even number of values is between the middle two', () => {
  assert.equal(median([100, 9, 20]), 20);
  assert.equal(median([100, 9, 20, 30]), 25);
});

test('the geometric mean of a ratio and its inverse is 1', () => {
  assert.equal(geometricMean([4, 1 / 4]), 1);
});

test('both sides run equally often, and take turns to go first', async () => {
  const order = [];
  const side = (name) => async () => `${name}${order.push(name)}`;
  const pairs = await runPairs('3', side('a'), side('b'));
  assert.deepEqual(pairs.map(String), ['a1,b2', 'a4,b3', 'a5,b6']);
});

test('a number of pairs that is none is refused', async () => {
  for (const count of [0, -1, 1.5, 'many'])
    await assert.rejects(runPairs(count, assert.fail, assert.fail), /whole number from 1/);
});

test('the figure is the median of the ratios, not the ratio of the medians or of the best', () => {
  const pairs = [1, 10, 100].map((base, i) => [{ ms: base }, { ms: [3, 50, 20][i] }]);
  assert.deepEqual(
    comparisonOf(pairs, ({ ms }) => ms),
    { base: 10, other: 20, ratio: 3, least: 0.2, most: 5, pairs: 3 },
  );
});

test('a run that measured nothing gives no figure', () => {
  for (const nothing of [0, undefined, Infinity])
    assert.throws(() => comparisonOf([[1, nothing]]), /measured nothing/);
});

test('an aim is missed by any margin, in either direction', () => {
  const verdict = (ratio, aim) => verdictOf(comparisonOf([[1, ratio]]), aim);
  assert.equal(verdict(1.3, { atMost: 1.3 }), '1.30x (1 pair); aim at most 1.3x: met');
  assert.equal(verdict(1.301, { atMost: 1.3 }), '1.30x (1 pair); aim at most 1.3x: MISSED');
  assert.equal(verdict(20, { atLeast: 20 }), '20.00x (1 pair); aim at least 20x: met');
  assert.equal(verdict(19.999, { atLeast: 20 }), '20.00x (1 pair); aim at least 20x: MISSED');
  assert.equal(verdict(2), '2.00x (1 pair)');
});
