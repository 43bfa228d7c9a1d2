// The tracked blocks of one linear memory: their census after each round, and their final scan.
import { list, min, SafeMap } from '../core/pristine';
import { records } from '../core/sink';
import { type Block, type BlockList, checkHeaders, listBlocks } from './blocks';
import { Numbers, type Site } from './pools';
import { copyStaticData, scanPointers } from './scan';
import { Layout, type Tracker } from './tracker';

/** What one calling context holds now, and how closely it is watched. */
interface Holding {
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
  private readonly holdings = new SafeMap<number, Holding>();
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
    const sites = this.sitesOf(blocks);
    const numbers = new Numbers();
    sites.forEach((site) => numbers.addSite(site));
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
    this.watchGrowth(sites, round);
  }

  /** Writes the scan, and previews of the newest blocks from `contexts`. */
  examine(view: DataView, stackPointer: number, contexts: number[]): void {
    const { tracker, wordBytes } = this;
    const { blocks } = this.liveBlocks(view);
    const numbers = new Numbers();
    blocks.forEach(({ address, bytes }, index) => {
      numbers.add(address - (index > 0 ? blocks[index - 1].address : 0)).add(bytes);
      numbers.add(tracker.context_of(address)).add(tracker.round_of(address));
      numbers.add(tracker.sample_of(address));
    });
    const isYoung = ({ address }: Block): boolean => tracker.round_of(address) > 0;
    records.scan(
      this.id,
      numbers.bytes,
      scanPointers({ view, wordBytes, blocks, isYoung, stackPointer, earlier: this.staticData }),
    );
    this.writePreviews(view, blocks, contexts);
  }

  private liveBlocks(view: DataView): BlockList {
    const listed = listBlocks(this.tracker);
    const hasHeaders = this.tracker.layout() & Layout.ChunkHeaders;
    return hasHeaders ? checkHeaders(listed.blocks, view, this.wordBytes) : listed;
  }

  private sitesOf(blocks: Block[]): SafeMap<number, Site> {
    const { tracker } = this;
    const sites = new SafeMap<number, Site>();
    blocks.forEach(({ address, bytes }) => {
      const sample = tracker.sample_of(address);
      const context = tracker.context_of(address);
      const round = tracker.round_of(address);
      const key = sample ? -sample : context * ROUNDS + round;
      let site = sites.get(key);
      if (!site) sites.set(key, (site = { context, round, sample, items: 0, bytes: 0 }));
      site.items++;
      site.bytes += bytes;
    });
    return sites;
  }

  /** From now on, takes stacks in the contexts that hold more than they did a round ago. */
  private watchGrowth(sites: SafeMap<number, Site>, round: number): void {
    const { holdings } = this;
    holdings.forEach((holding) => {
      holding.bytesBefore = holding.bytes;
      holding.bytes = holding.sampled = holding.unsampled = 0;
    });
    sites.forEach((site) => {
      let holding = holdings.get(site.context);
      holding ??= { bytes: 0, bytesBefore: 0, unsampled: 0, sampled: 0, quota: 0 };
      holdings.set(site.context, holding);
      holding.bytes += site.bytes;
      if (site.round === round) holding[site.sample ? 'sampled' : 'unsampled'] += site.items;
    });
    const census = this.censusCount++;
    holdings.forEach((holding, context) => {
      const grew = census > 0 && holding.bytes > holding.bytesBefore;
      // Most of what the first round leaves is lazy start-up work, so its suspects are let go.
      if (census === 2 && !grew) holding.quota = 0;
      // The blocks that stay may come after all those that the quota covered.
      if (grew && holding.quota > 0 && holding.unsampled > holding.sampled) {
        holding.quota = min(holding.quota * 8, LARGEST_QUOTA);
      }
      if (grew) holding.quota ||= FIRST_QUOTA;
      if (holding.quota > 0) this.tracker.watch(context, holding.quota);
    });
  }

  private writePreviews(view: DataView, blocks: Block[], contexts: number[]): void {
    const wanted = new SafeMap<number, true>();
    for (let i = 0; i < contexts.length; i++) wanted.set(contexts[i], true);
    const chosen = list<{ index: number; age: number }>();
    blocks.forEach(({ address }, index) => {
      if (!wanted.has(this.tracker.context_of(address))) return;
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
