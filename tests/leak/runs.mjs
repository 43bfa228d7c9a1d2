// Writes the traces of `leak` runs by construction, so that tests know their verdicts.
import { leb, Trace } from '../causal/traces.mjs';

export const POOL_KINDS = { blocks: 0, memory: 1, table: 2, instances: 3 };
export const ENDINGS = { planned: 0, outOfTime: 1, outOfRoom: 2, broken: 3 };

/** The rounds after which a run with the default schedule measures, if it goes to the end. */
export const ROUNDS = [1, 2, 3, 13, 39, 128, 138, 276];

const [POOL, CALL_PATH, HEAP_START] = [1, 42, 1 << 20];

const sleb = (number) => (number < 64 ? [number] : [(number % 128) + 128, ...sleb(number >> 7)]);
const sized = (text) => [...leb(Buffer.byteLength(text)), ...Buffer.from(text)];
const upTo = (last) => Array.from({ length: last + 1 }, (_, i) => i);
const sum = (items) => items.reduce((total, { bytes }) => total + bytes, 0);

/** A life gives the bytes that the item made in round `born` has after `round`; 0 if it is gone. */
function itemsAfter(life, round) {
  return upTo(round)
    .map((born) => ({ born, bytes: life(born, round) }))
    .filter(({ bytes }) => bytes > 0);
}

export class Run {
  trace = new Trace();
  page = this.trace.context();
  #click = this.page.event('input', 'click on button#open', { root: 1 });
  #roots = 0;
  #lastItems = [];

  /** It ends with the measurement after round `end`. */
  constructor(end = ROUNDS.at(-1)) {
    this.rounds = [...ROUNDS.filter((round) => round < end), end];
    for (const round of [0, ...this.rounds]) this.trace.collector.add('measure', { round });
  }

  /** Adds an array in the JavaScript heap. */
  array(life) {
    const points = this.rounds.flatMap((round) => {
      const items = itemsAfter(life, round);
      return [...leb(round), ...sleb(items.length), ...sleb(sum(items))];
    });
    const texts = ['Array', 'item', `window.list${this.#roots}`].flatMap(sized);
    this.trace.collector.add('js_heap', { url: 'http://app.test/', points });
    this.trace.collector.add('js_root', { texts, leak_share: 1, retained_size: 1 });
    this.trace.collector.add('js_series', { root: this.#roots++, measures: 3, points });
    return this;
  }

  /** Adds the pool of app.wasm, whose items all come from the function `open`. Other options are fields of its record. */
  pool(life, { kind = 'blocks', id = POOL, hasStack = true, census = () => ({}), ...fields } = {}) {
    const { page } = this;
    const stack = [{ name: 'open', url: 'http://app.test/app.js', line: 4, column: 1 }];
    const pool = { owner: page.key, id, name: 'app.wasm', detail: 'dlmalloc' };
    page.add('pool', { ...pool, kind: POOL_KINDS[kind], ...fields });
    page.add('sample', { owner: page.key, pool: id, id: 1, event: this.#click, stack });
    for (const round of [0, ...this.rounds]) {
      this.#lastItems = itemsAfter(life, round);
      const sites = this.#lastItems.flatMap(({ born, bytes }) =>
        [CALL_PATH, born, Number(hasStack && born > 0), 1, bytes].flatMap(leb),
      );
      page.add('census', { pool: id, round, sites, ...census(round) });
    }
    return this;
  }

  /** Adds a scan, in which the static word at `slotOf(born)`, if any, points to each block. */
  scan(slotOf, { isCut, isWhole = true } = {}) {
    const items = this.#lastItems;
    const blocks = items.flatMap(({ born, bytes }, i) =>
      [i ? items[i - 1].bytes : HEAP_START, bytes, CALL_PATH, born, 1].flatMap(leb),
    );
    const pointers = items
      .map(({ born }, block) => [0, slotOf(born), block])
      .filter(([, offset]) => offset !== undefined)
      .sort((a, b) => a[1] - b[1])
      .flat()
      .flatMap(leb);
    this.page.add('scan', { pool: POOL, blocks, pointers, is_cut: isCut, word_bytes: 4 });
    this.trace.collector.add('addresses', { owner: this.page.key, pool: POOL, is_whole: isWhole });
    return this;
  }

  /** Gives the file's path. */
  write({ ending = 'planned', ...fields } = {}) {
    this.trace.collector.add('leak_run', {
      script: 'loop.js',
      url: 'http://app.test/',
      rounds: this.rounds.at(-1),
      planned: 3,
      period: 10,
      horizon: 128,
      last: ROUNDS.at(-1),
      ending: ENDINGS[ending],
      ...fields,
    });
    return this.trace.write();
  }
}

export const neverFreed = () => 100;
export const lastKept = (count) => (born, round) => (round - born < count ? 100 : 0);
export const firstKept = (count) => (born) => (born < count ? 100 : 0);
export const everyNthRound = (n) => (born) => (born % n === 0 ? 100 * n : 0);

/** One block that gains 100 bytes a round, and is resized to twice its size when it is full. */
export function doubling(born, round) {
  const room = 2 ** Math.ceil(Math.log2(Math.max(round, 1)));
  return born === (round < 2 ? 0 : room / 2 + 1) ? 100 * room : 0;
}

/** A slot in a hash table of 4096 words. */
export const scatteredSlot = (born) => 1024 + 4 * ((born * born * 2477 + born * 1013) % 4093);
