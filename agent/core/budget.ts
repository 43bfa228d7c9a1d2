// A token bucket: what is spent comes back at a steady rate, up to a limit.
import { bare, min } from './pristine';

export class Budget {
  private saved: number;
  private since = 0;

  constructor(
    private readonly most: number,
    private readonly perMs: number,
  ) {
    this.saved = most;
  }

  /** Whether `cost` is saved at `time`. The rate is split between `sharers` budgets. */
  has(time: number, cost = 1, sharers = 1): boolean {
    if (time > this.since) {
      this.saved = min(this.most, this.saved + ((time - this.since) * this.perMs) / sharers);
      this.since = time;
    }
    return cost <= this.saved;
  }

  /** Spends `cost` if it `has` that much. */
  afford(time: number, cost = 1, sharers = 1): boolean {
    if (!this.has(time, cost, sharers)) return false;
    this.saved -= cost;
    return true;
  }

  /** Spends what cannot be done without, even into debt. */
  spend(cost: number): void {
    this.saved -= cost;
  }

  refill(): void {
    this.saved = this.most;
  }
}
bare(Budget.prototype);
