// Logs what others do to an instance's tables. Wasm cannot compare two references, so a table has
// no shadow: each change is seen as it is made.
import {
  apply,
  getOwnPropertyDescriptor,
  list,
  patchMethod,
  SafeMap,
  SafeWeakMap,
} from '../core/patch';
import { scope, uncurry, type Untyped } from '../core/pristine';
import { Code, type Log, NULL_REFERENCE, OBJECT_REFERENCE } from './log';

const tablePrototype = scope.WebAssembly?.Table.prototype;
const getSlot = uncurry(tablePrototype?.get);
const rawLength = uncurry(
  tablePrototype && getOwnPropertyDescriptor(tablePrototype, 'length')?.get,
);
const toNumber = Number;
const toBigInt = BigInt;

const watchers = new SafeWeakMap<object, WatchedTable[]>();

function lengthOf(table: WebAssembly.Table): number {
  return toNumber(rawLength(table));
}

/** Gives each function the code by which the log names it. */
export class FunctionCodes {
  /** How many functions from elsewhere the instance has been given. */
  foreignCount = 0;
  private own: Map<object, number> | undefined;
  private readonly foreign = new SafeWeakMap<object, number>();

  /** `functions` holds each function that can leave the instance, at its index. */
  constructor(private readonly functions: WebAssembly.Table) {}

  codeOf(value: object | null): number {
    if (value === null) return NULL_REFERENCE;
    const code = (this.own ??= this.listOwn()).get(value) ?? this.foreign.get(value);
    if (code !== undefined) return code;
    this.foreign.set(value, -++this.foreignCount);
    return -this.foreignCount;
  }

  private listOwn(): Map<object, number> {
    const own = new SafeMap<object, number>();
    for (let i = 0, count = lengthOf(this.functions); i < count; i++) {
      const value = getSlot(this.functions, i);
      if (value !== null) own.set(value, i + 1);
    }
    return own;
  }
}

export interface TableOwner {
  readonly log: Log;
  readonly codes: FunctionCodes;
  /** Logs the running event as the author of the entries that follow. */
  noteEvent(): void;
  stop(reason: string): void;
}

export class WatchedTable {
  private readonly isWide: boolean;

  /** `markForeign`, which only a table of functions has, makes calls through a slot look first. */
  constructor(
    private readonly index: number,
    readonly table: WebAssembly.Table,
    private readonly owner: TableOwner,
    private readonly markForeign: ((slot: number) => void) | undefined,
  ) {
    this.isWide = typeof rawLength(table) === 'bigint';
    const all = watchers.get(table) ?? list<WatchedTable>();
    watchers.set(table, all);
    all.push(this);
  }

  /** The instance itself has written these slots, as its replay will. Others must be told. */
  written(start: number, count: number, hasGrown: boolean): void {
    if (this.markForeign && this.owner.codes.foreignCount > 0) {
      for (let slot = start; slot < start + count; slot++) this.codeAt(slot);
    }
    const all = watchers.get(this.table)!;
    for (let i = 0; i < all.length; i++)
      if (all[i] !== this) all[i].changed(start, count, hasGrown);
  }

  changed(start: number, count: number, hasGrown: boolean): void {
    this.owner.noteEvent();
    if (hasGrown) this.owner.log.entry(Code.GrowTable, this.index, start + count);
    if (count > 0) this.logSlots(start, count);
  }

  /** Logs what an imported table held. A function of the instance is there by its own segments. */
  logImported(): void {
    const length = lengthOf(this.table);
    this.owner.log.entry(Code.GrowTable, this.index, length);
    for (let start = 0; start < length; start++) {
      let end = start;
      while (end < length && this.codeAt(end) < 0) end++;
      if (end > start) this.logSlots(start, end - start);
      start = end;
    }
  }

  logContents(): void {
    const length = lengthOf(this.table);
    this.owner.log.entry(Code.GrowTable, this.index, length);
    this.logSlots(0, length);
  }

  stopOwner(reason: string): void {
    this.owner.stop(reason);
  }

  private logSlots(start: number, count: number): void {
    const { log } = this.owner;
    log.word(Code.SetTable);
    log.word(this.index);
    log.number(start);
    log.number(count);
    for (let slot = start; slot < start + count; slot++) log.word(this.codeAt(slot));
    log.commit();
  }

  private codeAt(slot: number): number {
    const value = getSlot(this.table, this.isWide ? toBigInt(slot) : slot);
    if (!this.markForeign) return value === null ? NULL_REFERENCE : OBJECT_REFERENCE;
    const code = this.owner.codes.codeOf(value);
    if (code < 0) this.markForeign(slot);
    return code;
  }
}

/** Stops the recording of every instance that uses `value`, if that is a table. */
export function stopTableUsers(value: Untyped, reason: string): void {
  watchers.get(value)?.forEach((watcher) => watcher.stopOwner(reason));
}

export function watchTableMethods(): void {
  patchMethod(tablePrototype, 'set', (original, self, args) => {
    const all = watchers.get(self);
    // An index is converted once, since converting an object runs the app's code.
    if (all && typeof args[0] === 'object' && typeof rawLength(self) === 'number')
      args[0] = +args[0];
    const result = apply(original, self, args);
    all?.forEach((watcher) => watcher.changed(toNumber(args[0]) >>> 0, 1, false));
    return result;
  });
  patchMethod(tablePrototype, 'grow', (original, self, args) => {
    const result = apply(original, self, args);
    const start = toNumber(result);
    watchers.get(self)?.forEach((watcher) => watcher.changed(start, lengthOf(self) - start, true));
    return result;
  });
}
