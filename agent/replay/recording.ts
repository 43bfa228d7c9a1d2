// Records one instance: the hooks and exports that wasm/record/ gives a module meet here.
import { currentEvent } from '../core/events';
import { type Callable, list, now, SafeWeakMap, type Untyped } from '../core/pristine';
import type { Hooks } from '../wasm/plugin';
import { newByteBudget } from './budget';
import { Code, FIRST_GC_REFERENCE, Log, logHooks, UNKNOWN_TAG } from './log';
import { ShadowedMemory } from './shadow';
import { FunctionCodes, type TableOwner, WatchedTable } from './tables';
import { demandStack, isOverflow, trapMessage } from './traps';

const enum Resized {
  ByHost,
  ByInstance,
  Failed,
}

/** What a call from the host has in progress, as a difference in depth. */
const enum Running {
  Nothing,
  Instance,
  Import,
}

const OUT_OF_TURN =
  'a call to the host returned before a call that began inside it: suspended calls resumed out ' +
  'of order, or the inner one failed where the recorder could not see it';
const SNAPSHOT_BYTES = 1 << 27;
const SNAPSHOT_READ_BYTES = 2 ** 33;
const SWEEP_OVERHEAD_BYTES = 1 << 12;
/** Logging a byte takes about as long as comparing this many. */
const LOGGED_BYTE_COST = 32;

/** The recordings that use each memory. */
export const memoryUsers = new SafeWeakMap<object, Recording[]>();

let callCount = 0;
let maySuspend = false;

/** From now on the guards stand aside, and so see neither traps nor exceptions. */
export function allowSuspending(): void {
  maySuspend = true;
}

export class Recording implements TableOwner {
  readonly log: Log;
  readonly codes: FunctionCodes;
  private readonly memories = list<ShadowedMemory>();
  private readonly tables = list<WatchedTable>();
  /** For each memory, the least size to which it could not grow. */
  private readonly ceilings = list<number>();
  private readonly budget = newByteBudget();
  private readonly objectCodes = new SafeWeakMap<object, number>();
  private nextObjectCode = FIRST_GC_REFERENCE;
  private event = 0;
  private isStopped = false;
  private isUnswept = false;
  private digestedLength = 0;
  private lengthAfterTrap = 0;
  private snapshotBytes = 0;
  private snapshotReadBytes = 0;

  constructor(
    instance: number,
    private readonly hidden: Record<string, Untyped>,
  ) {
    this.log = new Log(instance);
    this.codes = new FunctionCodes(hidden.functions);
    for (let i = 0; hidden[`memory${i}`]; i++) {
      const memory = hidden[`memory${i}`];
      const skew = hidden[`skew${i}`].value;
      this.memories.push(new ShadowedMemory(i, memory, hidden[`shadow${i}`], skew, this.log));
      this.ceilings.push(Infinity);
      const users = memoryUsers.get(memory) ?? list<Recording>();
      memoryUsers.set(memory, users);
      users.push(this);
    }
    for (let i = 0; hidden[`table${i}`]; i++) {
      this.tables.push(new WatchedTable(i, hidden[`table${i}`], this, hidden[`markForeign${i}`]));
    }
  }

  /** Logs what instantiation found. The hooks must be in place. */
  begin(): void {
    this.noteEvent();
    this.hidden.prepare();
    this.log.entry(Code.Ready);
    // What an imported memory holds already may stem from any earlier event.
    if (!this.hidden.importedMemory) return;
    this.markUnswept();
    this.sweep(this.event, 1);
  }

  hooks(): Hooks {
    const { log, memories, tables } = this;
    return {
      ...logHooks(log),
      guard: this.makeGuard(),
      outOfTurn: () => this.stop(OUT_OF_TURN),
      functionCode: (value) => this.codes.codeOf(value),
      objectCode: (object) => this.objectCode(object),
      memoryDiffers: (memory, address) => memories[memory].catchUp(address),
      memoryResized: (memory, pages, how) => this.resized(memory, pages, how),
      tableFound: (table, isImported) => isImported && tables[table].logImported(),
      tableWritten: (table, start, count, hasGrown) =>
        tables[table].written(start, count, hasGrown),
      tableFull: (table, size) => log.entry(Code.TableFull, table, bounded(size)),
    };
  }

  noteEvent(): void {
    const event = currentEvent();
    if (event !== this.event) this.log.entry(Code.Event, event);
    this.event = event;
  }

  stop(reason: string): void {
    if (this.isStopped) return;
    this.log.close(reason);
    this.hidden.halt();
    this.isStopped = true;
  }

  /** JavaScript has grown one of its memories. */
  followGrowth(): void {
    this.noteEvent();
    this.hidden.syncSizes();
  }

  /**
   * Looks for writes that the instance has not read yet, so that they count to the event that made
   * them. With no `sharers` of the budget, it does so whatever the cost.
   */
  sweep(event: number, sharers?: number): void {
    if (this.isStopped) return;
    // Another instance's every store would look like a write by the host.
    const isAlone = this.memories.every(({ memory }) => memoryUsers.get(memory)!.length === 1);
    const cost = this.memories.reduce((sum, one) => sum + (one.isReachable ? one.size : 0), 0);
    if (!isAlone || (sharers && !this.budget.afford(now(), cost + SWEEP_OVERHEAD_BYTES, sharers))) {
      this.markUnswept();
      return;
    }
    // Most sweeps find nothing, and then the event is not worth an entry.
    const { log } = this;
    const { length } = log;
    log.word(Code.Event);
    log.number(event);
    this.hidden.sweep();
    log.dropUncommitted();
    if (log.length > length) this.event = event;
    this.budget.spend((log.length - length) * LOGGED_BYTE_COST);
    if (this.isUnswept) this.log.entry(Code.Swept);
    this.isUnswept = false;
  }

  /** Logs a hash of the state, if it may have changed. `sharers` is as for `sweep`. */
  digest(sharers?: number): void {
    if (this.isStopped || this.log.length === this.digestedLength || this.hidden.depth() > 0)
      return;
    if (sharers && !this.budget.afford(now(), this.memoryBytes(), sharers)) return;
    this.hidden.logDigest();
    this.digestedLength = this.log.length;
  }

  private objectCode(object: object): number {
    if (!this.objectCodes.has(object)) this.objectCodes.set(object, this.nextObjectCode--);
    return this.objectCodes.get(object)!;
  }

  private memoryBytes(): number {
    return this.memories.reduce((sum, memory) => sum + memory.size, 0);
  }

  private markUnswept(): void {
    if (!this.isUnswept) this.log.entry(Code.Unswept);
    this.isUnswept = true;
  }

  private resized(memory: number, pages: number, how: Resized): void {
    if (how === Resized.Failed) {
      if (pages >= this.ceilings[memory]) return;
      this.ceilings[memory] = pages;
      this.log.entry(Code.MemoryFull, memory, bounded(pages));
    } else if (pages >= this.ceilings[memory]) {
      this.stop('its memory once failed to grow to a size that it later reached');
    } else if (how === Resized.ByHost) {
      this.log.entry(Code.GrowMemory, memory, pages);
    }
  }

  /** The guard gives true if it leaves the call to the module. */
  private makeGuard(): Callable {
    const { invoke } = this.hidden;
    return (invoker: number, callee: number, depth: number): boolean => {
      this.noteEvent();
      this.log.lastCall = ++callCount;
      if (maySuspend) return true;
      try {
        invoke(invoker, callee);
      } catch (error) {
        try {
          this.logFailure(error, depth);
        } catch {
          // The guard of an outer call will have more stack.
        }
        throw error;
      }
      return false;
    };
  }

  /** Ends the calls that `error` unwound: more than two, if inner guards had no stack to do it. */
  private logFailure(error: unknown, depth: number): void {
    if (this.isStopped) return;
    const { log } = this;
    log.dropUncommitted();
    if (depth > 0 && isOverflow(error)) demandStack();
    const running = this.hidden.depth() - depth;
    if (running === Running.Nothing) return;
    if (running > Running.Import && !isOverflow(error)) return this.stop(OUT_OF_TURN);
    const followsTrap = running === Running.Import && log.length === this.lengthAfterTrap;
    const message = trapMessage(error, running !== Running.Import || followsTrap);
    const isUnwound = running === Running.Import && message !== undefined;
    for (let level = running; level > Running.Instance; level--) {
      if (level % 2 === 1) log.word(Code.Threw);
      else log.word(isUnwound ? Code.Unwind : Code.Throw);
      if (level % 2 === 0 && !isUnwound) log.word(UNKNOWN_TAG);
    }
    log.word(message === undefined ? Code.Threw : Code.Trap);
    if (message !== undefined) log.text(message);
    log.commit();
    this.hidden.setDepth(depth);
    if (message === undefined) return;
    if (!followsTrap) this.logSnapshot();
    this.lengthAfterTrap = log.length;
  }

  private logSnapshot(): void {
    const { log } = this;
    this.snapshotReadBytes += this.memoryBytes();
    if (this.snapshotBytes > SNAPSHOT_BYTES || this.snapshotReadBytes > SNAPSHOT_READ_BYTES) return;
    const { length } = log;
    try {
      log.entry(Code.Snapshot);
      this.memories.forEach((memory) => memory.logContents());
      this.tables.forEach((table) => table.logContents());
      this.hidden.logGlobals();
      log.entry(Code.SnapshotEnd);
    } catch {
      log.dropUncommitted();
      this.stop('the state that a trap left could not be read');
    }
    this.snapshotBytes += log.length - length;
  }
}

/** A size that was asked for may be past any that the log can hold. */
function bounded(size: number): number {
  return size < 2 ** 48 ? size : 2 ** 48;
}
