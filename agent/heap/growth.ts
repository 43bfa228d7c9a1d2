// Follows a memory by its size, where its blocks cannot be seen. An item is a step of growth.
import { list } from '../core/pristine';
import { sizeOf } from './builtins';
import { Pile } from './piles';
import type { PoolName, Site } from './pools';

export class MemoryGrowth {
  private readonly pile: Pile;
  private readonly steps = list<Site>();
  private size = 0;

  constructor(pool: PoolName) {
    this.pile = new Pile(pool);
  }

  /** Notes what the memory has gained, as the work of the running code. */
  note(memory: WebAssembly.Memory): void {
    const gain = this.takeGain(memory);
    if (gain > 0) this.steps.push(this.pile.birth(gain));
  }

  measure(memory: WebAssembly.Memory, round: number): void {
    const gain = this.takeGain(memory);
    if (gain > 0) this.steps.push(this.pile.unseenBirth(gain));
    this.pile.writeCensus(round, this.steps, this.size);
  }

  private takeGain(memory: WebAssembly.Memory): number {
    const before = this.size;
    this.size = sizeOf(memory);
    return this.size - before;
  }
}
