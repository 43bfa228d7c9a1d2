// Starts the module that lists a heap's live blocks (wasm/heap/tracker.c).
import sharedCode from 'generated/wasm/heap/shared_tracker.wasm';
import plainCode from 'generated/wasm/heap/tracker.wasm';
import { exportsOf, Instance } from '../wasm/native';
import { compileEmbedded } from '../wasm/rewriter';
import { Memory } from './builtins';

/** Flags. There are none until a module with an allocator takes the memory up. */
export const enum Layout {
  Tracked = 1,
  Pointers64 = 2,
  ChunkHeaders = 4,
}

/** Flags, for the limits that a tracker has reached. */
export const enum Cap {
  Samples = 1,
  SamplesACensus = 2,
  Size = 4,
  Rounds = 8,
}

export interface Tracker {
  allocated(address: bigint, size: bigint, hash: number): number;
  freeing(address: bigint): void;
  set_layout(layout: Layout): void;
  layout(): Layout;
  begin_round(round: number): void;
  renew_samples(): void;
  watch(callPath: number, quota: number, isAimed: number): void;
  quota_left(callPath: number): number;
  aim_at(callPath: number, address: number): number;
  move_block(from: number, to: number, size: number): void;
  caps(): Cap;
  next_block(previous: number): number;
  size_of(address: number): number;
  sample_of(address: number): number;
  call_path_of(address: number): number;
  round_of(address: number): number;
  unknown_frees(): number;
  unlisted_blocks(): number;
}

const INITIAL_PAGES = 128;
const MOST_PAGES = 65536;

const modules: WebAssembly.Module[] = [];

/** Holds one heap's list. Pages that are never touched cost nothing. */
export function newTrackerMemory(shared: boolean): WebAssembly.Memory {
  return new Memory({ initial: INITIAL_PAGES, maximum: MOST_PAGES, shared });
}

export function startTracker(memory: WebAssembly.Memory, shared: boolean): Tracker {
  const module = (modules[+shared] ??= compileEmbedded(shared ? sharedCode : plainCode));
  return exportsOf(new Instance(module, { env: { memory } }));
}
