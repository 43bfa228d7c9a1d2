// Runs Mono's collector (wasm/heap/runtimes/dotnet.c), and adds up the objects that survive it.
//
// SGen keeps no total that can be found in a stripped module. But it puts objects in aligned
// blocks and sections, whose headers are easily told from other data and count what is in use.
import { Words } from '../../wasm/native';
import { bufferOf, sizeOf } from '../builtins';
import { type Collector, Outcome, type RuntimeInstance } from './collector';

/** The first words of MSBlockInfo, in sgen-marksweep.c. A block is zeroed when it is freed. */
const enum Block {
  SlotSize,
  State,
  SlotsInUse,
  FreeList,
  NextFree,
  Cards,
}
const BLOCK_ALIGNMENT = 16 << 10;
const LARGEST_BLOCK = 64 << 10;
const LARGEST_SLOT = 8192;
const LAST_STATE = 4;

/** LOSSection, in sgen-los.c. Its map of chunks comes right after it. */
const enum Section {
  FreeChunks = 1,
  ChunkMap,
  End,
}
const CHUNKS = 255;
const CHUNK_BYTES = 4096;

function bytesInBlock(header: Uint32Array, address: number): number {
  const slotSize = header[Block.SlotSize] & 0xffff;
  const bytes = slotSize * (header[Block.SlotsInUse] & 0xffff);
  const free = header[Block.FreeList];
  const isBlock =
    slotSize % 8 === 0 &&
    slotSize <= LARGEST_SLOT &&
    bytes < LARGEST_BLOCK &&
    header[Block.State] <= LAST_STATE &&
    (free === 0 || (free > address && free < address + LARGEST_BLOCK)) &&
    header[Block.NextFree] % BLOCK_ALIGNMENT === 0 &&
    header[Block.Cards] === 0;
  return isBlock ? bytes : 0;
}

function bytesInSection(header: Uint32Array, address: number): number {
  const free = header[Section.FreeChunks];
  const isSection = header[Section.ChunkMap] === address + 4 * Section.End && free <= CHUNKS;
  return isSection ? (CHUNKS - free) * CHUNK_BYTES : 0;
}

export function dotnetCollector({ part, memory }: RuntimeInstance): Collector {
  return {
    run() {
      part('collect')();
      return Outcome.Ran;
    },
    liveBytes() {
      let bytes = 0;
      for (let address = 0, end = sizeOf(memory); address < end; address += BLOCK_ALIGNMENT) {
        const header = new Words(bufferOf(memory), address, Block.Cards + 1);
        bytes += bytesInSection(header, address) || bytesInBlock(header, address);
      }
      return bytes;
    },
  };
}
