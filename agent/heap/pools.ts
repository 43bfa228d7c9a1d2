// What is measured after a round: sets of items that come and go.
import { type CallSite, readStack, takeStack } from '../core/call-sites';
import { encodeText } from '../core/encoder';
import { currentEvent } from '../core/events';
import { apply, floor, list, SafeMap, scope } from '../core/pristine';
import { contextKey, hookFailed, records } from '../core/sink';
import { internSites } from '../core/stack';

/** As `pool_kind` in leak/linear/history.h. */
export const enum PoolKind {
  Blocks,
  MemorySize,
  Table,
  Instances,
  Memories,
  Workers,
  Resources,
  Stack,
}

/** Names a pool in any thread. */
export interface PoolName {
  owner: number;
  id: number;
}

/** The language runtime in a memory. `garbage` is as in the record `pool`. */
export interface Runtime {
  name: string;
  garbage: number;
}

/** The live items with one place of origin. */
export interface Tally {
  callPath: number;
  round: number;
  sample: number;
  items: number;
  bytes: number;
}

export interface Place {
  event: number;
  stack: number;
}

/** Gives a stack with frames that the engine does not know of. */
export type AddFrames = (sites: CallSite[]) => CallSite[];

/** Writes a census. Gives false once the pool is gone. */
type Measure = (round: number) => boolean;

/** An allocation may lie under a deep stack of Wasm frames, and the app's come last. */
const STACK_FRAMES = 256;

const MOST_ANNOUNCED = 2000;

const consoleTrace = scope.console.trace;
const Bytes = Uint8Array;
let measures = list<Measure>();
let poolCount = 0;
let round = 0;
let announced: SafeMap<number, true> | undefined;

/** The round that is running; 0 during start-up. */
export function currentRound(): number {
  return round;
}

export function newPool(): PoolName {
  return { owner: contextKey, id: ++poolCount };
}

export function declarePool(
  pool: PoolName,
  kind: PoolKind,
  name = '',
  detail = '',
  named = 0,
  runtime: Runtime = { name: '', garbage: 0 },
): PoolName {
  records.pool(
    pool.owner,
    pool.id,
    kind,
    encodeText(name),
    encodeText(detail),
    named,
    runtime.garbage,
    encodeText(runtime.name),
  );
  return pool;
}

export function onMeasure(measure: Measure): void {
  measures.push(measure);
}

/** Measures every pool as the round `ended` left it. Gives their number. */
export function measurePools(ended: number): number {
  const due = measures;
  measures = list();
  due.forEach((measure) => measure(ended) && measures.push(measure));
  return measures.length;
}

export function beginRound(next: number): void {
  round = next;
}

/** Starts or stops showing each stack to the inspector, for leak/run/awaiters.c. */
export function announceStacks(on: boolean): void {
  announced = on ? new SafeMap() : undefined;
}

export function here(addFrames?: AddFrames): Place {
  const sites = readStack(takeStack(STACK_FRAMES, here));
  const stack = internSites(addFrames ? addFrames(sites) : sites);
  if (announced && !announced.has(stack) && announced.size < MOST_ANNOUNCED) {
    announced.set(stack, true);
    consoleTrace('wcause stack', contextKey, stack);
  }
  return { event: currentEvent(), stack };
}

export function writeSample(pool: PoolName, sample: number, place: Place, label = ''): void {
  records.sample(pool.owner, pool.id, sample, place.event, place.stack, label);
}

/** Keeps a failure of `hook`, such as a full stack, from the app. */
export function guarded<A extends unknown[]>(
  what: string,
  hook: (...args: A) => unknown,
): (...args: A) => void {
  return (...args) => {
    try {
      apply(hook, undefined, args);
    } catch (error) {
      hookFailed(what, error);
    }
  };
}

/** A run of LEB128 numbers, for a BYTES field. */
export class Numbers {
  private buffer = new Bytes(256);
  private size = 0;

  add(value: number): this {
    if (this.size + 8 > this.buffer.length) {
      const larger = new Bytes(this.size * 2);
      larger.set(this.buffer);
      this.buffer = larger;
    }
    for (; value > 127; value = floor(value / 128)) this.buffer[this.size++] = (value % 128) | 128;
    this.buffer[this.size++] = value;
    return this;
  }

  addTally(tally: Tally): this {
    return this.add(tally.callPath)
      .add(tally.round)
      .add(tally.sample)
      .add(tally.items)
      .add(tally.bytes);
  }

  get bytes(): Uint8Array {
    return new Bytes(this.buffer.buffer, 0, this.size);
  }
}
