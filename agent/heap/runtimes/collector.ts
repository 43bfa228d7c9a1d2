// What each runtime's file supplies.
import type { Untyped } from '../../core/pristine';
import type { Hooks } from '../../wasm/plugin';
import type { AddFrames } from '../pools';

/** As `garbage` in wasm/heap/runtimes/runtime.h and in the record `pool`. */
export const enum Garbage {
  None,
  Collected,
  OutOfReach,
  Bounded,
}

export const enum Outcome {
  Ran,
  /** The runtime has nothing to collect. */
  Idle,
  /** It may have, but running the collector would not be safe now. */
  Refused,
}

export interface Collector {
  hooks?: Hooks;
  /** For an interpreter: adds the frames of the code that it runs to the stack of a new block. */
  addFrames?: AddFrames;
  /** One full cycle. If it throws, it is not called again. */
  run(): Outcome;
  /** For a runtime that keeps its objects inside large blocks: their size, as of the last cycle. */
  liveBytes?(): number;
}

export interface RuntimeInstance {
  /** What the heap pass exported as "runtime." and `name`. */
  part(name: string): Untyped;
  memory: WebAssembly.Memory;
  moduleId: number;
  imports: Untyped;
}
