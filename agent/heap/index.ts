// Starts the tracking of what Wasm allocates, and answers the leak finder's requests.
import { config } from '../core/config';
import { register } from '../core/control';
import { apply, construct, patchConstructor, patchMethod } from '../core/patch';
import { flush } from '../core/sink';
import { plugins } from '../wasm/instrumented';
import { Memory, sizeOf, wasm } from './builtins';
import { beginInstance, installInstances } from './instances';
import { beginHeapRounds, examineHeap, noteGrowth } from './memories';
import { LiveObjects } from './objects';
import { announceStacks, beginRound, guarded, measurePools, PoolKind } from './pools';
import { collectGarbage } from './runtimes/index';
import { endStackRounds, installStacks } from './stack';
import { installTables } from './tables';
import { installThreads } from './threads';
import { installWorkers, setRunningWorkers } from './workers';

interface HeapConfig {
  /** The options of the heap pass. */
  allocator?: string;
}

function installMemories(): void {
  const memories = new LiveObjects<WebAssembly.Memory>(PoolKind.Memories, sizeOf);
  const noteMemory = guarded('a new memory', (memory: WebAssembly.Memory) => memories.add(memory));
  const noteGrown = guarded('a memory', noteGrowth);
  patchMethod(Memory.prototype, 'grow', (original, memory, args) => {
    const pages = apply(original, memory, args);
    noteGrown(memory);
    return pages;
  });
  patchConstructor(wasm, 'Memory', (original, args, newTarget) => {
    const memory = construct(original, args, newTarget) as WebAssembly.Memory;
    noteMemory(memory);
    return memory;
  });
}

function endRound(round: number): void {
  beginRound(round + 1);
  beginHeapRounds(round + 1);
}

export function installHeap(): void {
  const options = (config.heap as HeapConfig).allocator ?? '';
  plugins.push({ pass: 'heap', options, begin: beginInstance });
  installInstances();
  installMemories();
  installStacks();
  installTables();
  installThreads();
  installWorkers();
  register('heap.measure', ({ round, workers }) => {
    setRunningWorkers(workers);
    endStackRounds();
    const censuses = measurePools(round);
    endRound(round);
    flush();
    return censuses;
  });
  register('heap.round', (round) => {
    endStackRounds();
    endRound(round);
  });
  register('heap.collect', collectGarbage);
  register('heap.announce', announceStacks);
  register('heap.examine', ({ pool, callPaths }) => examineHeap(pool, callPaths));
}
