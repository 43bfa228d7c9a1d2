// Finds the pointers to blocks that were made after start-up, in static data and in other blocks.
import { min, SafeMap } from '../core/pristine';
import { type Block, wordAt } from './blocks';
import type { Range } from './globals';
import { Numbers } from './pools';

const MOST_POINTERS = 1 << 24;
const MOST_STATIC_BYTES = 1 << 23;

export interface ScanInput {
  view: DataView;
  wordBytes: number;
  blocks: Block[];
  isYoung(block: Block): boolean;
  deadStack: Range;
  /** What `copyStaticData` gave at the end of start-up. */
  earlier: DataView | undefined;
}

/** Static data and the first thread's stack lie below the heap. */
function heapStartOf(blocks: Block[]): number {
  return blocks.length > 0 ? blocks[0].address : 0;
}

/**
 * Text and tables are full of words that look like addresses, but those never change. A real pointer
 * may not change either, if a new block gets the address of an old one, so it is left out.
 */
export function copyStaticData(view: DataView, blocks: Block[]): DataView {
  const end = min(blocks.length > 0 ? heapStartOf(blocks) : view.byteLength, MOST_STATIC_BYTES);
  const words = new Uint32Array(view.buffer, 0, end >>> 2).slice();
  const starts = new SafeMap<number, true>();
  blocks.forEach(({ address }) => starts.set(address, true));
  for (let i = 0; i < end >>> 2; i++) if (words[i] >= end && starts.has(words[i])) words[i] = 0;
  return new DataView(words.buffer);
}

/** The young blocks, for a search by any address within one. */
class Targets {
  private readonly starts: Float64Array;
  private readonly ends: Float64Array;
  private readonly indices: Uint32Array;
  private count = 0;

  constructor({ blocks, isYoung, wordBytes }: ScanInput) {
    this.starts = new Float64Array(blocks.length);
    this.ends = new Float64Array(blocks.length);
    this.indices = new Uint32Array(blocks.length);
    blocks.forEach((block, index) => {
      if (!isYoung(block)) return;
      this.starts[this.count] = block.address;
      // dlmalloc knows a free chunk by an address within the last word of the block before it.
      const reach = block.bytes > block.size ? block.bytes - 2 * wordBytes : block.size;
      this.ends[this.count] = block.address + min(block.size, reach);
      this.indices[this.count++] = index;
    });
  }

  /** The index of the block that `address` points into, or -1. */
  find(address: number): number {
    const { starts, ends, count } = this;
    if (count === 0 || address < starts[0] || address >= ends[count - 1]) return -1;
    let low = 0;
    for (let high = count; high - low > 1;) {
      const middle = (low + high) >>> 1;
      if (starts[middle] <= address) low = middle;
      else high = middle;
    }
    return address < ends[low] ? this.indices[low] : -1;
  }
}

/** Gives the `pointers` field of a scan record. Any aligned word may be a pointer. */
export function scanPointers(input: ScanInput): { pointers: Uint8Array; isCut: boolean } {
  const { view, wordBytes, blocks, deadStack, earlier } = input;
  const targets = new Targets(input);
  const pointers = new Numbers();
  let count = 0;

  const isConstant = (at: number, word: number): boolean =>
    !!earlier && at + wordBytes <= earlier.byteLength && wordAt(earlier, at, wordBytes) === word;

  function scan(holder: number, base: number, from: number, to: number): void {
    const last = min(to, view.byteLength) - wordBytes;
    for (let at = from; at <= last && count < MOST_POINTERS; at += wordBytes) {
      const word = wordAt(view, at, wordBytes);
      const target = targets.find(word);
      if (target < 0 || target === holder - 1 || (holder === 0 && isConstant(at, word))) continue;
      pointers.add(holder).add(at - base);
      pointers.add(target);
      count++;
    }
  }

  const heapStart = heapStartOf(blocks);
  scan(0, 0, 0, min(deadStack.from, heapStart));
  scan(0, 0, min(deadStack.to, heapStart), heapStart);
  blocks.forEach(({ address, size }, index) => scan(index + 1, address, address, address + size));
  return { pointers: pointers.bytes, isCut: count >= MOST_POINTERS };
}
