// Chooses the call paths of a heap in which stacks are taken: those that have grown.
import { min, SafeMap } from '../core/pristine';
import type { Block } from './blocks';
import type { Tally } from './pools';
import { SLOTS_CALL_PATH } from './slots';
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
  isAimed = false;
  /** How often aiming has missed, as it does where rounds differ. */
  badAims = 0;
  /** Of the blocks that came since the census before: those whose places are known, less the others. */
  placesKnown = 0;
}

const FIRST_QUOTA = 512;
const LARGEST_QUOTA = 1 << 16;
/** The first round has start-up work, which moves the places, so one miss is allowed for. */
const MOST_BAD_AIMS = 1;

export class Sampling {
  private readonly allSeries = new SafeMap<number, Series>();
  private censusCount = 0;
  private lastRound = 0;

  /** Takes the census after `round`, and sets the quotas up to the next. */
  renew(tracker: Tracker, blocks: Block[], tallies: SafeMap<number, Tally>, round: number): void {
    this.count(tallies);
    const census = this.censusCount++;
    if (census > 0) this.aim(tracker, blocks);
    this.lastRound = round;
    this.allSeries.forEach((series, callPath) => {
      const grew = census > 0 && series.bytes > series.bytesBefore;
      // Most of what the first round leaves is lazy start-up work, so its suspects are let go.
      if (census === 2 && !grew) series.quota = 0;
      if (!grew) return;
      // The blocks that stay may come after all those that the quota covered.
      const hasMissed = series.quota > 0 && (series.missed > 0 || !series.hasSample);
      const wasOffAim = hasMissed && series.isAimed && tracker.quota_left(callPath) > 0;
      if (wasOffAim) series.badAims++;
      series.isAimed = series.placesKnown > 0 && !wasOffAim && series.badAims <= MOST_BAD_AIMS;
      series.quota = hasMissed
        ? min(series.quota * 16, LARGEST_QUOTA)
        : series.quota || FIRST_QUOTA;
    });
    tracker.renew_samples();
    this.allSeries.forEach(({ quota, isAimed }, callPath) => {
      if (quota > 0 && callPath < SLOTS_CALL_PATH) tracker.watch(callPath, quota, +isAimed);
    });
  }

  private aim(tracker: Tracker, blocks: Block[]): void {
    blocks.forEach(({ address }) => {
      if (tracker.round_of(address) <= this.lastRound) return;
      const callPath = tracker.call_path_of(address);
      const series = this.allSeries.get(callPath);
      if (series && series.bytes > series.bytesBefore)
        series.placesKnown += tracker.aim_at(callPath, address) ? 1 : -1;
    });
  }

  private count(tallies: SafeMap<number, Tally>): void {
    const { allSeries, lastRound } = this;
    allSeries.forEach((series) => {
      series.bytesBefore = series.bytes;
      series.bytes = series.missed = series.placesKnown = 0;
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
