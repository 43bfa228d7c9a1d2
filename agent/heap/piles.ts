// Pools whose items are few enough to be kept one by one: instances, workers, slots, growth steps.
import { records } from '../core/sink';
import {
  currentRound,
  here,
  Numbers,
  type Place,
  type PoolName,
  type Site,
  writeSample,
} from './pools';

const SAMPLES_A_ROUND = 20000;

export class Pile {
  private sampleCount = 0;
  private samplesLeft = SAMPLES_A_ROUND;

  constructor(private readonly pool: PoolName) {}

  /** Describes an item that is being made here, or was asked for at `place`. Start-up is no leak, and gets no stack. */
  birth(bytes: number, label = '', place?: Place): Site {
    const round = currentRound();
    const sample = round > 0 && this.samplesLeft-- > 0 ? ++this.sampleCount : 0;
    if (sample) writeSample(this.pool, sample, place ?? here(), label);
    return { context: 0, round, sample, items: 1, bytes };
  }

  /** Describes an item that was made in this round, at a place that is not known. */
  unseenBirth(bytes: number): Site {
    return { context: 0, round: currentRound(), sample: 0, items: 1, bytes };
  }

  writeCensus(round: number, live: { forEach(visit: (site: Site) => void): void }, size = 0): void {
    const sites = new Numbers();
    live.forEach((site) => sites.addSite(site));
    records.census(this.pool.id, round, size, sites.bytes, 0, 0, 0);
    this.samplesLeft = SAMPLES_A_ROUND;
  }
}
