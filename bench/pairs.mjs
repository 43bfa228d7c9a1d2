// How every benchmark compares two things: pairs of runs, their median ratio, and the aim's verdict.

/**
 * @typedef {{ atMost: number } | { atLeast: number }} Aim
 * @typedef {object} Comparison
 * @property {number} base The median of the first of each pair.
 * @property {number} other The median of the second.
 * @property {number} ratio The median of `other / base` over the pairs, which is the figure.
 * @property {number} least
 * @property {number} most
 * @property {number} pairs
 */

/** @param {number[]} values */
export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** @param {number[]} values */
export const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/**
 * Runs each side `count` times. They take turns to go first, so that neither always finds warm caches.
 * @template T
 * @param {number | string} count
 * @param {() => T | Promise<T>} base
 * @param {() => T | Promise<T>} other
 * @returns {Promise<[T, T][]>}
 */
export async function runPairs(count, base, other) {
  if (!/^[1-9]\d*$/.test(String(count)))
    throw new Error(`the number of pairs must be a whole number from 1, not "${count}"`);
  /** @type {[T, T][]} */
  const pairs = [];
  while (pairs.length < Number(count)) {
    if (pairs.length % 2 === 0) {
      pairs.push([await base(), await other()]);
    } else {
      const second = await other();
      pairs.push([await base(), second]);
    }
  }
  return pairs;
}

/**
 * @template T
 * @param {[T, T][]} pairs
 * @param {(run: T) => number} [measure] What to compare of a run that is more than a number.
 * @returns {Comparison}
 */
export function comparisonOf(pairs, measure = Number) {
  const values = pairs.map((pair) => pair.map(measure));
  if (!values.flat().every((value) => value > 0 && value < Infinity))
    throw new Error(`a run measured nothing: ${values.join('; ')}`);
  const ratios = values.map(([base, other]) => other / base);
  return {
    base: median(values.map(([base]) => base)),
    other: median(values.map(([, other]) => other)),
    ratio: median(ratios),
    least: Math.min(...ratios),
    most: Math.max(...ratios),
    pairs: pairs.length,
  };
}

/**
 * The ratio with its spread, and whether it meets the aim. Rounding never turns a miss into a hit.
 * @param {Comparison} comparison
 * @param {Aim} [aim]
 */
export function verdictOf({ ratio, least, most, pairs }, aim) {
  const spread =
    pairs > 1 ? `${least.toFixed(2)} to ${most.toFixed(2)} in ${pairs} pairs` : '1 pair';
  const figure = `${ratio.toFixed(2)}x (${spread})`;
  if (!aim) return figure;
  const [bound, isMet] =
    'atMost' in aim
      ? [`at most ${aim.atMost}x`, ratio <= aim.atMost]
      : [`at least ${aim.atLeast}x`, ratio >= aim.atLeast];
  return `${figure}; aim ${bound}: ${isMet ? 'met' : 'MISSED'}`;
}

/**
 * @param {string} name
 * @param {Comparison} comparison
 * @param {Aim} [aim]
 * @param {string} [unit]
 */
export function printComparison(name, comparison, aim, unit = 'ms') {
  const sides = [comparison.base, comparison.other].map(
    (value) => `${value.toFixed(0).padStart(6)} ${unit}`,
  );
  console.log(`${name.padEnd(44)} ${sides.join(' -> ')}  ${verdictOf(comparison, aim)}`);
}
