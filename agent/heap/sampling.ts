// Chooses the call paths of a heap in which stacks are taken: those that have grown.
import { min, SafeMap } from '../core/pristine';
import type { Tally } from './pools';
import type { Tracker } from './tracker';

/** What one call path holds now, and how closely it is watched. */
class Series {
  bytes = 0;
  bytesBefore = 0;
  quota = 0;
  /** Whether any block that came since the census before has a stack. */
  hasSample = false;
  /** In the first round after that census: the blocks without a stack, less those with one. */
  missed = 0;
}

const FIRST_QUOTA = 1024;
const LARGEST_QUOTA = 1 << 16;

export class Sampling {
  private readonly allSeries = new SafeMap<number, Series>();
  private censusCount = 0;
  private lastRound = 0;

  /** Takes the census after `round`, and sets the quotas up to the next. */
  renew(tracker: Tracker, tallies: SafeMap<number, Tally>, round: number): void {
    this.count(tallies);
    this.lastRound = round;
    const census = this.censusCount++;
    tracker.renew_samples();
    this.allSeries.forEach((series, callPath) => {
      const grew = census > 0 && series.bytes > series.bytesBefore;
      // Most of what the first round leaves is lazy start-up work, so its suspects are let go.
      if (census === 2 && !grew) series.quota = 0;
      // The blocks that stay may come after all those that the quota covered.
      if (grew && (series.missed > 0 || !series.hasSample))
        series.quota = min(series.quota * 8, LARGEST_QUOTA);
      if (grew) series.quota ||= FIRST_QUOTA;
      if (series.quota > 0) tracker.watch(callPath, series.quota);
    });
  }

  private count(tallies: SafeMap<number, Tally>): void {
    const { allSeries, lastRound } = this;
    allSeries.forEach((series) => {
      series.bytesBefore = series.bytes;
      series.bytes = series.missed = 0;
      series.hasSample = false;
    });
    tallies.forEach(({ callPath, round, sample, items, bytes }) => {
      let series = allSeries.get(callPath);
      if (!series) allSeries.set(callPath, (series = new Series()));
      series.bytes += bytes;
      series.hasSample ||= sample > 0 && round > lastRound;
      if (round === lastRound + 1) series.missed += sample ? -items : items;
    });
  }
}
