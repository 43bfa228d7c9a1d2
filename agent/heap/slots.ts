// Sees how full the chunks of a pool above malloc are, where they are cut into slots of one size.
//
// Such a pool links the slots of a new chunk in order, each by its first word, and hands them out
// from the front. The links that are left at the end are slots that have never been used. A leak
// shortens them round by round, long before the pool asks malloc for another chunk.
import { list, SafeMap } from '../core/pristine';
import { type Block, wordAt } from './blocks';
import type { Tracker } from './tracker';

/** As in leak/linear/history.h. The chunks with slots of N bytes share this call path plus N. */
export const SLOTS_CALL_PATH = 1 << 18;

const CHUNK_SAMPLES = 64;
const LEAST_CHUNK_BYTES = 2048;
const LARGEST_SLOT = 2048;
/** Fewer links in a row could be chance. */
const LEAST_FREE_SLOTS = 4;
/** A pool that is older than this round is not one that the loop makes anew. */
const FIRST_REPEATED_ROUND = 2;

interface Chunk {
  round: number;
  size: number;
  slotBytes: number;
  /** From the start of the chunk. */
  lastSlot: number;
}

function freeSlots(view: DataView, wordBytes: number, address: number, chunk: Chunk): number {
  let count = 0;
  let next = 0;
  for (let slot = address + chunk.lastSlot; slot >= address; slot -= chunk.slotBytes) {
    if (wordAt(view, slot, wordBytes) !== next) break;
    next = slot;
    count++;
  }
  return count;
}

/** Looks for the link to the last slot that fits. */
function findSlots(view: DataView, wordBytes: number, address: number, chunk: Chunk): boolean {
  const end = address + chunk.size - (chunk.size % wordBytes);
  for (let at = end - wordBytes; at >= address && at > end - 3 * LARGEST_SLOT; at -= wordBytes) {
    const last = wordAt(view, at, wordBytes);
    const slotBytes = last - at;
    if (slotBytes < 2 * wordBytes || last + slotBytes > end || last + 2 * slotBytes <= end)
      continue;
    chunk.slotBytes = slotBytes;
    chunk.lastSlot = last - address;
    if (freeSlots(view, wordBytes, address, chunk) >= LEAST_FREE_SLOTS) return true;
  }
  return false;
}

export class Slots {
  private chunks = new SafeMap<number, Chunk>();
  private readonly latestByCallPath = new SafeMap<number, Chunk>();
  private lastRound = -1;

  constructor(private readonly tracker: Tracker) {}

  /** Finds the chunks among the blocks that are new since the last call. */
  update(view: DataView, wordBytes: number, blocks: Block[], round: number): void {
    const chunks = new SafeMap<number, Chunk>();
    blocks.forEach((block) => {
      const chunk = block.size >= LEAST_CHUNK_BYTES && this.chunkOf(view, wordBytes, block);
      if (chunk) chunks.set(block.address, chunk);
    });
    this.chunks = chunks;
    this.lastRound = round;
  }

  /** Has the next chunks sampled, after the tracker has renewed its samples. */
  watchChunks(): void {
    this.latestByCallPath.forEach((_, callPath) => {
      if (this.tracker.quota_left(callPath) <= 0) this.tracker.watch(callPath, CHUNK_SAMPLES, 0);
    });
  }

  /** The call path under which a block counts. Whoever took them, like chunks are one series. */
  callPathOf(address: number): number {
    const chunk = this.chunks.get(address);
    return chunk ? SLOTS_CALL_PATH + chunk.slotBytes : this.tracker.call_path_of(address);
  }

  /** Whether start-up took this chunk, whose stack then says nothing of what fills it. */
  isFromStartUp(address: number): boolean {
    return this.chunks.get(address)?.round === 0;
  }

  /**
   * By address, the bytes of chunks that do not count. If whole pools leak, their chunks are lost in
   * full, so of those that the loop made only the newest of each kind is taken to be still filling.
   */
  unusedBytes(view: DataView, wordBytes: number): SafeMap<number, number> {
    const filling = list<number>();
    const newest = new SafeMap<number, { address: number; round: number }>();
    this.chunks.forEach(({ slotBytes, round }, address) => {
      if (round < FIRST_REPEATED_ROUND) filling.push(address);
      else if (round >= (newest.get(slotBytes)?.round ?? 0))
        newest.set(slotBytes, { address, round });
    });
    newest.forEach(({ address }) => filling.push(address));
    const unused = new SafeMap<number, number>();
    filling.forEach((address) => {
      const chunk = this.chunks.get(address);
      if (chunk) unused.set(address, freeSlots(view, wordBytes, address, chunk) * chunk.slotBytes);
    });
    return unused;
  }

  private chunkOf(view: DataView, wordBytes: number, { address, size }: Block): Chunk | undefined {
    const round = this.tracker.round_of(address);
    if (round <= this.lastRound) {
      const known = this.chunks.get(address);
      return known?.round === round && known.size === size ? known : undefined;
    }
    if (address + size > view.byteLength) return undefined;
    const callPath = this.tracker.call_path_of(address);
    const chunk = { round, size, slotBytes: 0, lastSlot: 0 };
    if (findSlots(view, wordBytes, address, chunk)) {
      this.latestByCallPath.set(callPath, chunk);
      return chunk;
    }
    // One that filled between two measurements has no links left to know it by.
    const like = this.latestByCallPath.get(callPath);
    return like?.size === size ? { ...like, round } : undefined;
  }
}
