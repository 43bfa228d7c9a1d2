// The tracked blocks of one linear memory: their census after each round, and their final scan.
import { list, min, SafeMap } from '../core/pristine';
import { records } from '../core/sink';
import { type Block, type BlockList, checkHeaders, listBlocks } from './blocks';
import { Numbers, type Tally } from './pools';
import { copyStaticData, scanPointers } from './scan';
import { Layout, type Tracker } from './tracker';

/** What one call path holds now, and how closely it is watched. */
interface Series {
  bytes: number;
  bytesBefore: number;
  /** Blocks of the round that has just ended, without and with a stack. */
  unsampled: number;
  sampled: number;
  quota: number;
}

const FIRST_QUOTA = 1024;
const LARGEST_QUOTA = 1 << 16;
const ROUNDS = 1 << 13;
const PREVIEW_BYTES = 64;
const MOST_PREVIEWS = 4000;

export class Heap {
  private readonly allSeries = new SafeMap<number, Series>();
  private censusCount = 0;
  private staticData: DataView | undefined;

  constructor(
    private readonly id: number,
    private readonly tracker: Tracker,
  ) {}

  private get wordBytes(): number {
    return this.tracker.layout() & Layout.Pointers64 ? 8 : 4;
  }

  measure(view: DataView, round: number): void {
    const { blocks, denied, unlistedBytes } = this.liveBlocks(view);
    if (round === 0) this.staticData = copyStaticData(view, blocks);
    const tallies = this.talliesOf(blocks);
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
    this.tracker.begin_round(round + 1);
    this.watchGrowth(tallies, round);
  }

  /** Writes the scan, and previews of the newest blocks from `callPaths`. */
  examine(view: DataView, stackPointer: number, callPaths: number[]): void {
    const { tracker, wordBytes } = this;
    const { blocks } = this.liveBlocks(view);
    const numbers = new Numbers();
    blocks.forEach(({ address, bytes }, index) => {
      numbers.add(address - (index > 0 ? blocks[index - 1].address : 0)).add(bytes);
      numbers.add(tracker.call_path_of(address)).add(tracker.round_of(address));
      numbers.add(tracker.sample_of(address));
    });
    const isYoung = ({ address }: Block): boolean => tracker.round_of(address) > 0;
    records.scan(
      this.id,
      numbers.bytes,
      scanPointers({ view, wordBytes, blocks, isYoung, stackPointer, earlier: this.staticData }),
    );
    this.writePreviews(view, blocks, callPaths);
  }

  private liveBlocks(view: DataView): BlockList {
    const listed = listBlocks(this.tracker);
    const hasHeaders = this.tracker.layout() & Layout.ChunkHeaders;
    return hasHeaders ? checkHeaders(listed.blocks, view, this.wordBytes) : listed;
  }

  private talliesOf(blocks: Block[]): SafeMap<number, Tally> {
    const { tracker } = this;
    const tallies = new SafeMap<number, Tally>();
    blocks.forEach(({ address, bytes }) => {
      const sample = tracker.sample_of(address);
      const callPath = tracker.call_path_of(address);
      const round = tracker.round_of(address);
      const key = sample ? -sample : callPath * ROUNDS + round;
      let tally = tallies.get(key);
      if (!tally) tallies.set(key, (tally = { callPath, round, sample, items: 0, bytes: 0 }));
      tally.items++;
      tally.bytes += bytes;
    });
    return tallies;
  }

  /** From now on, takes stacks in the call paths that hold more than they did a round ago. */
  private watchGrowth(tallies: SafeMap<number, Tally>, round: number): void {
    const { allSeries } = this;
    allSeries.forEach((series) => {
      series.bytesBefore = series.bytes;
      series.bytes = series.sampled = series.unsampled = 0;
    });
    tallies.forEach((tally) => {
      let series = allSeries.get(tally.callPath);
      series ??= { bytes: 0, bytesBefore: 0, unsampled: 0, sampled: 0, quota: 0 };
      allSeries.set(tally.callPath, series);
      series.bytes += tally.bytes;
      if (tally.round === round) series[tally.sample ? 'sampled' : 'unsampled'] += tally.items;
    });
    const census = this.censusCount++;
    allSeries.forEach((series, callPath) => {
      const grew = census > 0 && series.bytes > series.bytesBefore;
      // Most of what the first round leaves is lazy start-up work, so its suspects are let go.
      if (census === 2 && !grew) series.quota = 0;
      // The blocks that stay may come after all those that the quota covered.
      if (grew && series.quota > 0 && series.unsampled > series.sampled) {
        series.quota = min(series.quota * 8, LARGEST_QUOTA);
      }
      if (grew) series.quota ||= FIRST_QUOTA;
      if (series.quota > 0) this.tracker.watch(callPath, series.quota);
    });
  }

  private writePreviews(view: DataView, blocks: Block[], callPaths: number[]): void {
    const wanted = new SafeMap<number, true>();
    for (let i = 0; i < callPaths.length; i++) wanted.set(callPaths[i], true);
    const chosen = list<{ index: number; age: number }>();
    blocks.forEach(({ address }, index) => {
      if (!wanted.has(this.tracker.call_path_of(address))) return;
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
