// Pools whose items are few enough to be kept one by one: instances, workers, slots, growth steps.
import { records, warn } from '../core/sink';
import {
  currentRound,
  here,
  Numbers,
  type Place,
  type PoolName,
  type Tally,
  writeSample,
} from './pools';

const SAMPLES_A_CENSUS = 20000;

export class ResourceTracker {
  private sampleCount = 0;
  private samplesLeft = SAMPLES_A_CENSUS;

  constructor(private readonly pool: PoolName) {}

  /** Describes an item that is being made here, or was asked for at `place`. Start-up is no leak, and gets no stack. */
  origin(bytes: number, label = '', place?: Place): Tally {
    const round = currentRound();
    const sample = round > 0 && this.samplesLeft-- > 0 ? ++this.sampleCount : 0;
    if (sample) writeSample(this.pool, sample, place ?? here(), label);
    return { callPath: 0, round, sample, items: 1, bytes };
  }

  /** Describes an item that was made in this round, at a place that is not known. */
  unseenOrigin(bytes: number): Tally {
    return { callPath: 0, round: currentRound(), sample: 0, items: 1, bytes };
  }

  writeCensus(
    round: number,
    live: { forEach(visit: (tally: Tally) => void): void },
    size = 0,
  ): void {
    const tallies = new Numbers();
    live.forEach((tally) => tallies.addTally(tally));
    records.census(this.pool.id, round, size, tallies.bytes, 0, 0, 0);
    if (this.samplesLeft < 0)
      warn(
        'more than 20,000 table slots, instances, workers or resources came between two measurements, so some have no stack',
      );
    this.samplesLeft = SAMPLES_A_CENSUS;
  }
}
