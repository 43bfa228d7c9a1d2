// Reads a heap's live blocks from its tracker, and checks them against dlmalloc's own headers.
import { list } from '../core/pristine';
import type { Tracker } from './tracker';

export interface Block {
  address: number;
  /** What the app may use. */
  size: number;
  /** With the allocator's header and padding, where they are known. */
  bytes: number;
}

export interface BlockList {
  /** In order of address. */
  blocks: Block[];
  /** Listed blocks that the headers deny, as after the host has restored the memory. */
  denied: number;
  /** The bytes of chunks in use that lie between listed blocks. */
  unlistedBytes: number;
}

const PREVIOUS_IN_USE = 1;
const IN_USE = 2;
const FLAGS = 8;

/** Reads a pointer or a size. */
export function wordAt(view: DataView, address: number, wordBytes: number): number {
  const low = view.getUint32(address, true);
  return wordBytes === 4 ? low : low + view.getUint32(address + 4, true) * 2 ** 32;
}

export function listBlocks(tracker: Tracker): BlockList {
  const blocks = list<Block>();
  for (let address = tracker.next_block(0); address; address = tracker.next_block(address)) {
    const size = tracker.size_of(address);
    blocks.push({ address, size, bytes: size });
  }
  return { blocks, denied: 0, unlistedBytes: 0 };
}

/** Follows dlmalloc's chunks, each of which has its size and flags in the word before its data. */
class ChunkWalk {
  /** The data of the chunk that comes next; 0 where the chain is broken, as between segments. */
  private next = 0;
  unlistedBytes = 0;

  constructor(
    private readonly view: DataView,
    private readonly wordBytes: number,
  ) {}

  /** The size of the chunk in use whose data is at `address`, or 0 if there is none. */
  visit(address: number): number {
    while (this.next !== 0 && this.next < address) this.unlistedBytes += this.step();
    if (this.next > address) return 0;
    this.next = address;
    return this.step();
  }

  /** Passes one chunk, and gives its size if it is in use. */
  private step(): number {
    const { view, wordBytes, next } = this;
    const head = next <= view.byteLength ? wordAt(view, next - wordBytes, wordBytes) : 0;
    const flags = head % FLAGS;
    const size = head - flags;
    // Two free chunks never touch, so every real one has a flag set.
    const isChunk =
      (flags & (IN_USE | PREVIOUS_IN_USE)) !== 0 &&
      size >= 4 * wordBytes &&
      next + size <= view.byteLength + 2 * wordBytes;
    this.next = isChunk ? next + size : 0;
    return isChunk && flags & IN_USE ? size : 0;
  }
}

/** The headers also give the size of a block that an inlined realloc resized in place. */
export function checkHeaders(listed: Block[], view: DataView, wordBytes: number): BlockList {
  const walk = new ChunkWalk(view, wordBytes);
  const blocks = list<Block>();
  listed.forEach((block) => {
    block.bytes = walk.visit(block.address);
    if (block.bytes === 0) return;
    const room = block.bytes - wordBytes;
    if (block.size > room || room - block.size > 8 * wordBytes) block.size = room;
    blocks.push(block);
  });
  return { blocks, denied: listed.length - blocks.length, unlistedBytes: walk.unlistedBytes };
}

/**
 * A memalign mallocs too much, and frees what lies before the aligned address. Where it was inlined,
 * only its malloc was seen, so the block at `address` is moved to what is left of it.
 */
export function followAlignment(
  tracker: Tracker,
  view: DataView,
  address: number,
  wordBytes: number,
): void {
  const size = tracker.size_of(address);
  if (size === 0) return;
  const head = wordAt(view, address - wordBytes, wordBytes);
  const lead = head - (head % FLAGS);
  if ((head % FLAGS) & IN_USE || lead === 0 || lead >= size) return;
  const next = wordAt(view, address + lead - wordBytes, wordBytes);
  const bytes = next - (next % FLAGS);
  if ((next % FLAGS) & IN_USE && lead + bytes <= size + 8 * wordBytes)
    tracker.move_block(address, address + lead, bytes - wordBytes);
}
