// Follows each linear memory: its blocks where an allocator is hooked, and else its size.
import { SafeMap, SafeWeakMap, SafeWeakRef, type Untyped } from '../core/pristine';
import { contextKey, flush } from '../core/sink';
import type { Hooks } from '../wasm/plugin';
import { followAlignment } from './blocks';
import { bufferOf, isShared } from './builtins';
import { AllocatorGlobals } from './globals';
import { MemoryGrowth } from './growth';
import { Heap } from './heap';
import {
  type AddFrames,
  currentRound,
  declarePool,
  guarded,
  here,
  newPool,
  onMeasure,
  PoolKind,
  type PoolName,
  type Runtime,
  writeSample,
} from './pools';
import { Layout, newTrackerMemory, startTracker, type Tracker } from './tracker';

/** What the heap pass says of a module (wasm/heap/pass.c). */
export interface HeapNote {
  tracked: number;
  detail: string;
  named: number;
  wordBytes: number;
  importedMemories: number;
  collectsGarbage: number;
  dataStart: number;
}

/** What another thread needs in order to list its blocks in the same tracker. */
export interface SharedHeap {
  memory: WebAssembly.Memory;
  pool: PoolName;
  trackerMemory: WebAssembly.Memory;
}

/** Each takes address space as any memory does, of which the app must keep most. */
const MOST_TRACKERS = 24;

/** A rewritten allocator calls its hooks whether or not anything listens. */
const IDLE_HOOKS: Hooks = { allocated: () => 0, freeing() {}, sampled() {}, reshaped() {} };

const followers = new SafeWeakMap<WebAssembly.Memory, Follower>();
const followersByPool = new SafeMap<number, Follower>();

function trackerCount(): number {
  let count = 0;
  followersByPool.forEach((follower) => (count += +follower.hasTracker));
  return count;
}

/** It holds its memory weakly, so that it can tell when the app has let go. */
class Follower {
  private readonly memory: SafeWeakRef<WebAssembly.Memory>;
  private readonly isShared: boolean;
  private growth: MemoryGrowth;
  /** Whether hooks see only a part of the memory, so that its size is a pool beside its blocks. */
  private isPartlyTracked = false;
  private isDeclared = false;
  tracker: Tracker | undefined;
  private heap: Heap | undefined;
  private globals: AllocatorGlobals | undefined;
  private name = 'a shared memory';
  private runtime: Runtime | undefined;
  private readonly declarations = new SafeMap<number, () => PoolName>();

  constructor(
    memory: WebAssembly.Memory,
    private readonly pool: PoolName,
    private trackerMemory?: WebAssembly.Memory,
  ) {
    this.memory = new SafeWeakRef(memory);
    this.isShared = isShared(memory);
    this.growth = new MemoryGrowth(pool);
    followers.set(memory, this);
    if (pool.owner !== contextKey) return;
    followersByPool.set(pool.id, this);
    onMeasure((round) => this.measure(round) || !followersByPool.delete(pool.id));
  }

  get hasTracker(): boolean {
    return this.tracker !== undefined && this.memory.deref() !== undefined;
  }

  /** Says why the blocks are not tracked, unless that has been said or they are. */
  describe(name: string, why: string): void {
    if (!this.isDeclared) this.declare(this.pool, PoolKind.MemorySize, name, why);
    this.isDeclared = true;
  }

  track(name: string, note: HeapNote, hidden: Untyped, addFrames?: AddFrames): Hooks {
    if (!this.tracker && trackerCount() >= MOST_TRACKERS) {
      this.describe(name, `${MOST_TRACKERS} other heaps were being tracked there`);
      return IDLE_HOOKS;
    }
    const tracker = this.openTracker();
    const pointers = note.wordBytes === 8 ? Layout.Pointers64 : 0;
    tracker.set_layout(
      Layout.Tracked | pointers | (note.detail === 'dlmalloc' ? Layout.ChunkHeaders : 0),
    );
    this.declare(this.pool, PoolKind.Blocks, name, note.detail, note.named);
    this.isDeclared = true;
    if (note.collectsGarbage && !this.isPartlyTracked) this.followSizeToo(name);
    if (!this.globals) this.name = name;
    this.globals ??= new AllocatorGlobals(hidden, note.dataStart);
    const reshaped = guarded('an allocation', (address: bigint) => this.reshape(Number(address)));
    const sampled = guarded('an allocation', (sample: number) => {
      writeSample(this.pool, sample, here(addFrames));
      // A thread may block, and never get to send what it holds.
      if (this.pool.owner !== contextKey) flush();
    });
    return { allocated: tracker.allocated, freeing: tracker.freeing, sampled, reshaped };
  }

  noteRuntime(runtime: Runtime): void {
    this.runtime = runtime;
    this.declarations.forEach((declare) => declare());
  }

  share(memory: WebAssembly.Memory): SharedHeap {
    this.openTracker();
    this.describe('a shared memory', 'no module with a known allocator uses it');
    return { memory, pool: this.pool, trackerMemory: this.trackerMemory! };
  }

  noteGrowth(): void {
    if (this.isPartlyTracked || (this.pool.owner === contextKey && !this.tracker?.layout())) {
      this.growth.note(this.memory.deref()!);
    } else if (currentRound() > 0) {
      writeSample(this.pool, 0, here(), this.globals?.isAllocating ? 'allocator' : '');
    }
  }

  beginRound(round: number): void {
    this.tracker?.begin_round(round);
  }

  examine(callPaths: number[]): void {
    const memory = this.memory.deref();
    const deadStack = this.globals?.deadStack ?? { from: 0, to: 0 };
    if (memory) this.heap?.examine(new DataView(bufferOf(memory)), deadStack, callPaths);
  }

  private reshape(address: number): void {
    const memory = this.memory.deref();
    const wordBytes = this.tracker!.layout() & Layout.Pointers64 ? 8 : 4;
    if (memory && address)
      followAlignment(this.tracker!, new DataView(bufferOf(memory)), address, wordBytes);
  }

  private declare(pool: PoolName, kind: PoolKind, name: string, why: string, named = 0): PoolName {
    const declare = (): PoolName => declarePool(pool, kind, name, why, named, this.runtime);
    this.declarations.set(pool.id, declare);
    return declare();
  }

  private openTracker(): Tracker {
    this.trackerMemory ??= newTrackerMemory(this.isShared);
    return (this.tracker ??= startTracker(this.trackerMemory, this.isShared));
  }

  private followSizeToo(name: string): void {
    const why = 'its language has a garbage collector, and only calls of its malloc were seen';
    this.growth = new MemoryGrowth(this.declare(newPool(), PoolKind.MemorySize, name, why));
    this.isPartlyTracked = true;
    onMeasure((round) => {
      const memory = this.memory.deref();
      if (memory) this.growth.measure(memory, round);
      return memory !== undefined;
    });
  }

  private measure(round: number): boolean {
    const memory = this.memory.deref();
    if (!memory) return false;
    if (this.tracker?.layout()) {
      this.heap ??= new Heap(this.pool.id, this.name, this.tracker);
      this.globals?.noteStack();
      this.reshape(this.globals?.lastBlock ?? 0);
      this.heap.measure(new DataView(bufferOf(memory)), round);
    } else {
      this.growth.measure(memory, round);
    }
    return true;
  }
}

export function followerOf(memory: WebAssembly.Memory): Follower {
  return followers.get(memory) ?? new Follower(memory, newPool());
}

export function adoptHeap({ memory, pool, trackerMemory }: SharedHeap): void {
  if (!followers.has(memory)) new Follower(memory, pool, trackerMemory);
}

export function noteGrowth(memory: WebAssembly.Memory): void {
  followers.get(memory)?.noteGrowth();
}

export function beginHeapRounds(round: number): void {
  followersByPool.forEach((follower) => follower.beginRound(round));
}

export function examineHeap(pool: number, callPaths: number[]): void {
  followersByPool.get(pool)?.examine(callPaths);
}
