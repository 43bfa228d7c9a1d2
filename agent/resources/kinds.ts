// A kind of resource in this context: its pool, and the census of its items.
import { encodeText } from '../core/encoder';
import { instanceTest, list, SafeMap, scope } from '../core/pristine';
import { records } from '../core/sink';
import {
  currentRound,
  declarePool,
  guarded,
  here,
  newPool,
  onMeasure,
  PoolKind,
  type Tally,
} from '../heap/pools';
import { ResourceTracker } from '../heap/resource-tracker';
import { type Birth, type Gauge, Item, type Token } from './items';
import { compileCondition, compileSize } from './readers';
import type { KindRow } from './table';

/** A stack costs far more than most calls that acquire. Past this many in a round, only some get one. */
const STACKS_A_ROUND = 1024;
/** Which of these it is shifts with the round, so every call of a flood gets its turn. */
const CALLS_A_STACK = 16;

function gaugeFor({ sizes, ended, lost }: KindRow, type: string): Gauge {
  return {
    type,
    prototype: scope[type].prototype,
    matches: instanceTest(type),
    size: sizes && compileSize(sizes, type),
    hasEnded: ended && compileCondition(ended, type),
    isLost: lost && compileCondition(lost, type),
  };
}

export class Kind {
  readonly gauges = list<Gauge>();
  private readonly items = new SafeMap<Item, true>();
  private tracker: ResourceTracker | undefined;
  private round = 0;
  private birthsInRound = 0;

  constructor(readonly row: KindRow) {
    for (const type of row.interfaces) if (scope[type]) this.gauges.push(gaugeFor(row, type));
  }

  gaugeOf(value: unknown): Gauge | undefined {
    return this.gauges.find((gauge) => gauge.matches(value));
  }

  /** For an item that the app is asking for now. Start-up is no leak, and gets no stack. */
  birth(): Birth {
    const round = currentRound();
    const count = (this.birthsInRound = round === this.round ? this.birthsInRound + 1 : 1);
    this.round = round;
    const isDue = count <= STACKS_A_ROUND || (count + round) % CALLS_A_STACK === 0;
    return { round, place: round > 0 && isDue ? here() : undefined };
  }

  add(birth: Birth): Item {
    this.tracker ??= this.declare();
    return new Item(this.items, birth);
  }

  private declare(): ResourceTracker {
    const { title, item, advice } = this.row;
    const pool = declarePool(newPool(), PoolKind.Resources, title);
    records.resource_kind(pool.id, encodeText(item), encodeText(advice));
    onMeasure((round) => this.measure(round));
    return new ResourceTracker(pool);
  }

  private tallyOf(item: Item): Tally {
    const { round, place } = item.birth;
    const tracker = this.tracker!;
    return (item.tally ??= {
      ...(place ? tracker.origin(0, '', place) : tracker.unseenOrigin(0)),
      round,
    });
  }

  /** Bytes that several items share count towards the oldest. */
  private measure(round: number): boolean {
    const tallies = list<Tally>();
    const counted = new SafeMap<Token, true>();
    const count = guarded(this.row.title, (_: true, item: Item) => {
      if (!item.refresh() || item.mayBeGarbage()) return;
      const tally = this.tallyOf(item);
      tally.bytes = item.backing && counted.has(item.backing) ? 0 : item.bytes;
      if (item.backing) counted.set(item.backing, true);
      tallies.push(tally);
    });
    this.items.forEach(count);
    this.tracker!.writeCensus(round, tallies);
    return true;
  }
}
