// Follows a module's stack pointer, which is back where it was whenever no Wasm runs, unless a call
// forgot to restore it or an exception passed through.
import { onEventSwitch } from '../core/events';
import { list, SafeMap, SafeWeakMap, SafeWeakRef, type Untyped } from '../core/pristine';
import type { Hooks } from '../wasm/plugin';
import { bufferOf } from './builtins';
import { addressIn, setAddress } from './globals';
import { declarePool, guarded, here, newPool, onMeasure } from './pools';
import { type Place, PoolKind, type Tally } from './pools';
import { ResourceTracker } from './resource-tracker';

/** For any function, and as many again for those that lost space with no stack taken. */
const STACKS_A_ROUND = 4000;
/** Every compiler keeps this, so a global that does not is no stack pointer. */
const ALIGNMENT = 8;

const Words = Uint32Array;

/** A call that began with the pointer at rest. */
interface Call {
  mover: number;
  place?: Place;
}

/** The pointer went down from `from`, and has not been back. */
interface Loss {
  from: number;
  call?: Call;
  /** Once it has outlived a round. */
  tally?: Tally;
}

const stacks = new SafeWeakMap<WebAssembly.Global, Stack>();
let allStacks = list<Stack>();
/** Those that have lost space. Only they pay for hooks. */
let watched = list<Stack>();

/**
 * Nothing says where a stack ends. The part that was never used is all zeros, so this gives the
 * start of the longest run of those: the end of the stack, or a place below it.
 */
function floorBelow(memory: WebAssembly.Memory, pointer: number): number {
  const words = new Words(bufferOf(memory));
  const longest = { from: 0, length: 0 };
  for (let at = 0, from = 0; at * 4 < pointer && at < words.length; at++) {
    if (words[at] !== 0) from = at + 1;
    else if (at + 1 - from > longest.length) {
      longest.from = from;
      longest.length = at + 1 - from;
    }
  }
  return longest.from * 4;
}

class Stack {
  private readonly pointer: SafeWeakRef<WebAssembly.Global>;
  private readonly memory: SafeWeakRef<WebAssembly.Memory>;
  /** Modules that are linked together share the pointer, and have one of these each. */
  private readonly watches = list<SafeWeakRef<WebAssembly.Global>>();
  private readonly losses = list<Loss>();
  private readonly missedMovers = new SafeMap<number, true>();
  private tracker: ResourceTracker | undefined;
  private level = 0;
  private floor = 0;
  private call: Call | undefined;
  private stacksTaken = 0;

  constructor(
    private readonly name: string,
    hidden: Untyped,
  ) {
    this.pointer = new SafeWeakRef(hidden.stack);
    this.memory = new SafeWeakRef(hidden['memory.0']);
  }

  addModule(watch: WebAssembly.Global): Hooks {
    this.watches.push(new SafeWeakRef(watch));
    return { stack_moving: guarded('the stack', (mover: number) => this.noteCall(mover)) };
  }

  /** The last call that began at a level is the one that did not return to it. */
  settle(): void {
    const { losses, level: before } = this;
    const level = addressIn(this.pointer);
    if (level === before) return;
    if (level < before) losses.push({ from: before, call: this.call });
    while (losses.length > 0 && losses[losses.length - 1].from <= level) losses.length--;
    this.level = level;
    this.call = undefined;
    if (this.tracker) this.watches.forEach((watch) => setAddress(watch, level));
  }

  /** Gives false once there is nothing to follow. */
  endRound(): boolean {
    this.settle();
    const memory = this.memory.deref();
    if (!memory || this.level === 0 || this.level % ALIGNMENT !== 0) return false;
    if (this.losses.length > 0 && !this.tracker) this.watch(memory);
    this.losses.forEach((loss) => (loss.tally ??= this.tallyOf(loss.call)));
    this.stacksTaken = 0;
    return true;
  }

  private noteCall(mover: number): void {
    this.settle();
    const quota = STACKS_A_ROUND * (this.missedMovers.has(mover) ? 2 : 1);
    const place = this.stacksTaken < quota ? here() : undefined;
    if (place) this.stacksTaken++;
    this.call = { mover, place };
  }

  private tallyOf(call: Call | undefined): Tally {
    if (call && !call.place) this.missedMovers.set(call.mover, true);
    return call?.place ? this.tracker!.origin(0, '', call.place) : this.tracker!.unseenOrigin(0);
  }

  private watch(memory: WebAssembly.Memory): void {
    this.tracker = new ResourceTracker(declarePool(newPool(), PoolKind.Stack, this.name));
    this.floor = floorBelow(memory, this.level);
    this.watches.forEach((watch) => setAddress(watch, this.level));
    watched.push(this);
    onMeasure((round) => this.measure(round));
  }

  private measure(round: number): boolean {
    if (!allStacks.includes(this)) return false;
    const { losses, level, floor } = this;
    const tallies = list<Tally>();
    losses.forEach(({ from, tally }, i) => {
      tally!.bytes = from - (i + 1 < losses.length ? losses[i + 1].from : level);
      tallies.push(tally!);
    });
    this.tracker!.writeCensus(round, tallies, level > floor ? level - floor : 0);
    return true;
  }
}

/** `hidden` has the exports of the heap pass (wasm/heap/stack.h). */
export function followStack(name: string, hidden: Untyped): Hooks {
  if (!hidden.stack_watch) return {};
  let stack = stacks.get(hidden.stack);
  if (!stack) {
    stacks.set(hidden.stack, (stack = new Stack(name, hidden)));
    allStacks.push(stack);
  }
  return stack.addModule(hidden.stack_watch);
}

/** Before the pools are measured. A module's first round only shows where its pointer rests. */
export function endStackRounds(): void {
  const all = allStacks;
  const earlier = watched;
  allStacks = list();
  all.forEach((stack) => stack.endRound() && allStacks.push(stack));
  watched = list();
  earlier.forEach((stack) => allStacks.includes(stack) && watched.push(stack));
}

export function installStacks(): void {
  onEventSwitch(() => watched.forEach((stack) => stack.settle()));
}
