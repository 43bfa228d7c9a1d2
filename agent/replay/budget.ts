// Bounds the time that goes into reading whole memories, which a replay can do without.
import { min, now } from '../core/pristine';

/** About a fortieth of the rate at which memories are compared. */
const BYTES_PER_MS = 1 << 17;
const MOST_SAVED = 1 << 26;

export class Budget {
  private saved = MOST_SAVED;
  private since = now();

  /** Spends `bytes` if it can. The rate is split between `sharers` budgets. */
  afford(bytes: number, sharers: number): boolean {
    const time = now();
    this.saved = min(MOST_SAVED, this.saved + ((time - this.since) * BYTES_PER_MS) / sharers);
    this.since = time;
    if (bytes > this.saved) return false;
    this.saved -= bytes;
    return true;
  }

  spend(bytes: number): void {
    this.saved -= bytes;
  }
}
