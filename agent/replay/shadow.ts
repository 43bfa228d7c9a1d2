// A memory and its shadow, which holds what the instance has seen of it. A byte in which they differ
// was written by the host.
import { getOwnPropertyDescriptor, methodOf, min, scope, uncurry } from '../core/pristine';
import { Code, type Log } from './log';

const Bytes = Uint8Array;
const Words = Int32Array;
const copyInto = methodOf('Uint8Array', 'set');
const subarray = methodOf('Uint8Array', 'subarray');
const bufferOf = uncurry(
  scope.WebAssembly && getOwnPropertyDescriptor(WebAssembly.Memory.prototype, 'buffer')?.get,
);

const PAGE_BYTES = 1 << 16;
const ACCESS_BYTES = 16;
/** This many equal bytes end a write. */
const GAP_BYTES = 64;
const ENTRY_BYTES = 1 << 20;
const BLOCK_WORDS = 16;

export class ShadowedMemory {
  private real = new Bytes(0);
  private seen = new Bytes(0);

  constructor(
    private readonly index: number,
    readonly memory: WebAssembly.Memory,
    private readonly shadow: WebAssembly.Memory,
    /** By which each byte lies further on in the shadow, which then has one more page. */
    private readonly skew: number,
    private readonly log: Log,
  ) {}

  /** Whether the host can reach the memory at all. */
  get isReachable(): boolean {
    return this.shadow !== this.memory;
  }

  get size(): number {
    return bufferOf(this.shadow).byteLength - (this.skew > 0 ? PAGE_BYTES : 0);
  }

  /**
   * Logs the bytes that differ around `address`, and copies them to the shadow.
   * An equal byte is never logged: the instance may have changed it
   * since the host did, and a replay makes the write before the instance runs.
   */
  catchUp(address: number): void {
    // Growth replaces a buffer, and so empties our view of it.
    if (this.seen.length === 0 || this.real.length === 0) this.renewViews();
    const start = this.startOfWrite(address);
    const limit = min(this.seen.length, address + ENTRY_BYTES);
    const end = this.logDifferences(start, address + ACCESS_BYTES, limit);
    const { real, seen } = this;
    if (end - start > GAP_BYTES) copyInto(seen, subarray(real, start, end), start);
    else for (let at = start; at < end; at++) seen[at] = real[at];
  }

  /** Logs the shadow's size, and every block of it that is not all zeros. */
  logContents(): void {
    this.renewViews();
    const { log, seen } = this;
    const words = new Words(seen.buffer, this.skew, seen.length / 4);
    log.entry(Code.GrowMemory, this.index, seen.length / PAGE_BYTES);
    log.word(Code.Write);
    log.word(this.index);
    let done = 0;
    for (let start = 0; start < words.length; start += BLOCK_WORDS) {
      let end = start;
      while (end < words.length && !isBlank(words, end)) end += BLOCK_WORDS;
      if (end === start) continue;
      this.logSpan(seen, done, 4 * start, 4 * end);
      done = 4 * end;
      start = end;
    }
    log.word(0);
    log.commit();
  }

  private renewViews(): void {
    this.real = new Bytes(bufferOf(this.memory));
    this.seen = new Bytes(bufferOf(this.shadow), this.skew, this.size);
  }

  private startOfWrite(address: number): number {
    const { real, seen } = this;
    let start = address;
    for (let at = address - 1; at >= 0 && start - at <= GAP_BYTES; at--) {
      if (real[at] !== seen[at]) start = at;
      if (address - at === ENTRY_BYTES) break;
    }
    return start;
  }

  private logDifferences(start: number, least: number, limit: number): number {
    const { log, real, seen } = this;
    log.word(Code.Write);
    log.word(this.index);
    let done = 0;
    let end = start;
    for (let at = start; at < limit && (at < least || at - end < GAP_BYTES); at++) {
      if (real[at] === seen[at]) continue;
      const first = at;
      while (at < limit && real[at] !== seen[at]) at++;
      this.logSpan(real, done, first, at);
      done = end = at;
    }
    log.word(0);
    log.commit();
    return end;
  }

  private logSpan(bytes: Uint8Array, done: number, start: number, end: number): void {
    this.log.number(end - start);
    this.log.number(start - done);
    this.log.bytes(bytes, start, end);
  }
}

function isBlank(words: Int32Array, start: number): boolean {
  for (let i = start; i < start + BLOCK_WORDS; i++) if (words[i] !== 0) return false;
  return true;
}
