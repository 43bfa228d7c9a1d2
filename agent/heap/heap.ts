// The tracked blocks of one linear memory: their censuses, and their scan.
import { list, min, SafeMap } from '../core/pristine';
import { records, warn } from '../core/sink';
import { type Block, type BlockList, checkHeaders, listBlocks } from './blocks';
import type { Range } from './globals';
import { Numbers, type Tally } from './pools';
import { Sampling } from './sampling';
import { copyStaticData, scanPointers } from './scan';
import { Slots } from './slots';
import { Cap, Layout, type Tracker } from './tracker';

const CAPS = list<{ cap: Cap; text: string }>();
CAPS.push(
  { cap: Cap.Samples, text: 'reached the limit of 524,288 stacks, so later blocks have none' },
  {
    cap: Cap.SamplesACensus,
    text: 'reached the limit of 60,000 stacks between two measurements, so some blocks have none',
  },
  { cap: Cap.Size, text: 'has a block of 512 MiB or more, which may be counted as 512 MiB' },
  { cap: Cap.Rounds, text: 'cannot tell the rounds after round 8,191 apart' },
);

const ROUNDS = 1 << 13;
const PREVIEW_BYTES = 64;
const MOST_PREVIEWS = 4000;

export class Heap {
  private readonly sampling = new Sampling();
  private readonly slots: Slots;
  private staticData: DataView | undefined;

  constructor(
    private readonly id: number,
    private readonly name: string,
    private readonly tracker: Tracker,
  ) {
    this.slots = new Slots(tracker);
  }

  private get wordBytes(): number {
    return this.tracker.layout() & Layout.Pointers64 ? 8 : 4;
  }

  measure(view: DataView, round: number): void {
    const { blocks, denied, unlistedBytes } = this.liveBlocks(view);
    if (round === 0) this.staticData = copyStaticData(view, blocks);
    this.slots.update(view, this.wordBytes, blocks, round);
    const tallies = this.talliesOf(blocks, this.slots.unusedBytes(view, this.wordBytes));
    const numbers = new Numbers();
    tallies.forEach((tally) => numbers.addTally(tally));
    const unknownFrees = this.tracker.unknown_frees() + this.tracker.unlisted_blocks();
    records.census(
      this.id,
      round,
      view.byteLength,
      numbers.bytes,
      unknownFrees,
      denied,
      unlistedBytes,
    );
    CAPS.forEach(
      ({ cap, text }) => this.tracker.caps() & cap && warn(`the heap of ${this.name} ${text}`),
    );
    this.sampling.renew(this.tracker, blocks, tallies, round);
    this.slots.watchChunks();
  }

  /** Writes the scan, and previews of the newest blocks from `callPaths`. */
  examine(view: DataView, deadStack: Range, callPaths: number[]): void {
    const { tracker, wordBytes } = this;
    const { blocks } = this.liveBlocks(view);
    const numbers = new Numbers();
    blocks.forEach(({ address, bytes }, index) => {
      numbers.add(address - (index > 0 ? blocks[index - 1].address : 0)).add(bytes);
      numbers.add(this.slots.callPathOf(address)).add(tracker.round_of(address));
      numbers.add(this.sampleOf(address));
    });
    const isYoung = ({ address }: Block): boolean => tracker.round_of(address) > 0;
    const { pointers, isCut } = scanPointers({
      view,
      wordBytes,
      blocks,
      isYoung,
      deadStack,
      earlier: this.staticData,
    });
    records.scan(this.id, numbers.bytes, pointers, +isCut, wordBytes);
    this.writePreviews(view, blocks, callPaths);
  }

  private liveBlocks(view: DataView): BlockList {
    const listed = listBlocks(this.tracker);
    const hasHeaders = this.tracker.layout() & Layout.ChunkHeaders;
    return hasHeaders ? checkHeaders(listed.blocks, view, this.wordBytes) : listed;
  }

  private sampleOf(address: number): number {
    const sample = this.tracker.sample_of(address);
    return sample && this.slots.isFromStartUp(address) ? 0 : sample;
  }

  private talliesOf(blocks: Block[], unused: SafeMap<number, number>): SafeMap<number, Tally> {
    const { tracker } = this;
    const tallies = new SafeMap<number, Tally>();
    blocks.forEach(({ address, bytes }) => {
      const sample = this.sampleOf(address);
      const callPath = this.slots.callPathOf(address);
      const round = tracker.round_of(address);
      const key = sample ? -sample : callPath * ROUNDS + round;
      let tally = tallies.get(key);
      if (!tally) tallies.set(key, (tally = { callPath, round, sample, items: 0, bytes: 0 }));
      tally.items++;
      tally.bytes += bytes - (unused.get(address) ?? 0);
    });
    return tallies;
  }

  private writePreviews(view: DataView, blocks: Block[], callPaths: number[]): void {
    const wanted = new SafeMap<number, true>();
    for (let i = 0; i < callPaths.length; i++) wanted.set(callPaths[i], true);
    const chosen = list<{ index: number; age: number }>();
    blocks.forEach(({ address }, index) => {
      if (!wanted.has(this.slots.callPathOf(address))) return;
      chosen.push({ index, age: ROUNDS - this.tracker.round_of(address) });
    });
    chosen.sort((a, b) => a.age - b.age).length = min(chosen.length, MOST_PREVIEWS);
    chosen.forEach(({ index }) => {
      const { address, size } = blocks[index];
      const length = min(size, PREVIEW_BYTES, view.byteLength - address);
      records.preview(this.id, index, new Uint8Array(view.buffer, address, length));
    });
  }
}
