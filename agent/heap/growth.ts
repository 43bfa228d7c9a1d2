// Follows a memory by its size, where its blocks cannot be seen. An item is a step of growth.
import { list } from '../core/pristine';
import { sizeOf } from './builtins';
import { ResourceTracker } from './resource-tracker';
import type { PoolName, Tally } from './pools';

export class MemoryGrowth {
  private readonly tracker: ResourceTracker;
  private readonly steps = list<Tally>();
  private size = 0;

  constructor(pool: PoolName) {
    this.tracker = new ResourceTracker(pool);
  }

  /** Notes what the memory has gained, as the work of the running code. */
  note(memory: WebAssembly.Memory): void {
    const gain = this.takeGain(memory);
    if (gain > 0) this.steps.push(this.tracker.origin(gain));
  }

  measure(memory: WebAssembly.Memory, round: number): void {
    const gain = this.takeGain(memory);
    if (gain > 0) this.steps.push(this.tracker.unseenOrigin(gain));
    this.tracker.writeCensus(round, this.steps, this.size);
  }

  private takeGain(memory: WebAssembly.Memory): number {
    const before = this.size;
    this.size = sizeOf(memory);
    return this.size - before;
  }
}
