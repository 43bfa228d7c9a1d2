// Follows tables: the slots that JavaScript fills, and else the growth of their length.
import { apply, list, patchMethod, SafeMap, SafeWeakMap, SafeWeakRef } from '../core/patch';
import { isSlotFilled, lengthOf, Table } from './builtins';
import { ResourceTracker } from './resource-tracker';
import {
  currentRound,
  declarePool,
  guarded,
  newPool,
  onMeasure,
  PoolKind,
  type Tally,
} from './pools';

/** A reference, without what it leads to. */
const SLOT_BYTES = 8;

const followers = new SafeWeakMap<WebAssembly.Table, Follower>();

class Follower {
  private readonly tracker: ResourceTracker;
  private readonly slots = new SafeMap<number, Tally>();
  private readonly steps = list<Tally>();
  private length: number;

  constructor(table: WebAssembly.Table, name: string) {
    this.tracker = new ResourceTracker(declarePool(newPool(), PoolKind.Table, name));
    this.length = lengthOf(table);
    const held = new SafeWeakRef(table);
    followers.set(table, this);
    onMeasure(this.measurer(held));
  }

  noteGrowth(table: WebAssembly.Table): void {
    const items = lengthOf(table) - this.length;
    this.length += items;
    if (items > 0) this.steps.push({ ...this.tracker.origin(items * SLOT_BYTES), items });
  }

  noteSlot(index: number, isFilled: boolean): void {
    if (isFilled && currentRound() > 0) this.slots.set(index, this.tracker.origin(SLOT_BYTES));
    else this.slots.delete(index);
  }

  private measurer(held: SafeWeakRef<WebAssembly.Table>): (round: number) => boolean {
    const { tracker, slots, steps } = this;
    return (round) => {
      const table = held.deref();
      if (!table) return false;
      // The module empties slots without a word.
      slots.forEach((_, index) => isSlotFilled(table, index) || slots.delete(index));
      // Filled slots explain the growth that made room for them, unless it far outruns them.
      let gained = 0;
      steps.forEach((step) => (gained += step.round > 0 ? step.items : 0));
      tracker.writeCensus(
        round,
        2 * slots.size >= gained ? slots : steps,
        this.length * SLOT_BYTES,
      );
      return true;
    };
  }
}

export function followTable(table: WebAssembly.Table, name: string): Follower {
  return followers.get(table) ?? new Follower(table, name);
}

const noteGrowth = guarded('a table', (table: WebAssembly.Table) =>
  followers.get(table)?.noteGrowth(table),
);

const noteSlot = guarded('a table', (table: WebAssembly.Table, index: unknown, value: unknown) => {
  if (typeof index !== 'number' && typeof index !== 'bigint') return;
  followers.get(table)?.noteSlot(Number(index), value !== null && value !== undefined);
});

export function installTables(): void {
  patchMethod(Table.prototype, 'grow', (original, table, args) => {
    const length = apply(original, table, args);
    noteGrowth(table);
    return length;
  });
  patchMethod(Table.prototype, 'set', (original, table, args) => {
    apply(original, table, args);
    noteSlot(table, args[0], args[1]);
  });
}
