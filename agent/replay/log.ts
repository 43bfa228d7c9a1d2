// Writes the log of one instance, whose entries wasm/record/log.h describes.
import { encodeText } from '../core/encoder';
import { floor, list, max, methodOf } from '../core/pristine';
import { records } from '../core/sink';
import type { Hooks } from '../wasm/plugin';

export const LOG_VERSION = 1;

export const enum Code {
  Event,
  Ready,
  Enter,
  Leave,
  Threw,
  Trap,
  Import,
  Foreign,
  Return,
  Throw,
  Unwind,
  Write,
  GrowMemory,
  SetGlobal,
  SetTable,
  GrowTable,
  MemoryFull,
  TableFull,
  Unswept,
  Swept,
  Digest,
  Snapshot,
  SnapshotEnd,
}

export const NULL_REFERENCE = 0;
export const OBJECT_REFERENCE = -1;
export const FIRST_GC_REFERENCE = -2;
export const UNKNOWN_TAG = -1;

const Bytes = Uint8Array;
const copyInto = methodOf('Uint8Array', 'set');
const subarray = methodOf('Uint8Array', 'subarray');

const INITIAL_BYTES = 256;
const PIECE_BYTES = 1 << 16;
const NUMBER_BYTES = 8;
const SHORT_COPY = 32;

/** The logs that hold entries. An instance may be collected before its log has been sent. */
const waiting = list<Log>();

export function sendLogs(): void {
  while (waiting.length > 0) waiting.pop()!.leaveQueue();
}

/** An entry counts once it is committed, since the stack may overflow in the middle of one. */
export class Log {
  /** How many bytes have been sent. */
  sent = 0;
  /** The place of the host's latest call to the instance, among those to any. */
  lastCall = 0;
  private buffer = new Bytes(INITIAL_BYTES);
  private capacity = INITIAL_BYTES;
  private committed = 0;
  private size = 0;
  private isWaiting = false;
  private isClosed = false;

  constructor(private readonly instance: number) {}

  /** It rises with every entry. */
  get length(): number {
    return this.sent + this.committed;
  }

  word(value: number): void {
    if (this.size + NUMBER_BYTES > this.capacity) this.grow(NUMBER_BYTES);
    const { buffer } = this;
    let at = this.size;
    for (; value < -64 || value > 63; value >>= 7) buffer[at++] = value | 128;
    buffer[at] = value & 127;
    this.size = at + 1;
  }

  fourWords(a: number, b: number, c: number, d: number): void {
    this.word(a);
    this.word(b);
    this.word(c);
    this.word(d);
  }

  /** An address or a size, which may need more than 32 bits. */
  number(value: number): void {
    if (this.size + NUMBER_BYTES > this.capacity) this.grow(NUMBER_BYTES);
    for (; value > 63; value = floor(value / 128)) this.buffer[this.size++] = (value % 128) | 128;
    this.buffer[this.size++] = value;
  }

  bytes(from: Uint8Array, start: number, end: number): void {
    if (this.size + end - start > this.capacity) this.grow(end - start);
    const { buffer, size } = this;
    if (end - start > SHORT_COPY) copyInto(buffer, subarray(from, start, end), size);
    else for (let i = start; i < end; i++) buffer[size + i - start] = from[i];
    this.size += end - start;
  }

  text(text: string): void {
    const bytes = encodeText(text);
    this.number(bytes.length);
    this.bytes(bytes, 0, bytes.length);
  }

  /** A whole entry of numbers that are not negative. */
  entry(code: Code, first?: number, second?: number): void {
    this.word(code);
    if (first !== undefined) this.number(first);
    if (second !== undefined) this.number(second);
    this.commit();
  }

  /** It does not throw once the entry counts, since the module then changes its depth to match. */
  commit(): void {
    this.committed = this.size;
    try {
      if (!this.isWaiting) waiting.push(this);
      this.isWaiting = true;
      if (this.size >= PIECE_BYTES) this.send();
    } catch {
      // The stack is all but used up. The next entry will try again.
    }
  }

  dropUncommitted(): void {
    this.size = this.committed;
  }

  /** Ends the log: whatever is written later is thrown away. */
  close(reason: string): void {
    this.send();
    this.isClosed = true;
    records.recording_stop(this.instance, encodeText(reason));
  }

  leaveQueue(): void {
    this.isWaiting = false;
    this.send();
  }

  private send(): void {
    const { committed } = this;
    if (committed === 0) return;
    if (!this.isClosed)
      records.recording_log(this.instance, subarray(this.buffer, 0, committed), this.lastCall);
    this.sent += committed;
    this.committed = this.size = 0;
    if (this.capacity > 4 * PIECE_BYTES) this.buffer = new Bytes((this.capacity = INITIAL_BYTES));
  }

  private grow(extra: number): void {
    const capacity = max(this.size + extra, this.capacity * 2);
    const larger = new Bytes(capacity);
    copyInto(larger, this.buffer);
    this.buffer = larger;
    this.capacity = capacity;
  }
}

/** The hooks through which a module writes entries. */
export function logHooks(log: Log): Hooks {
  return {
    put1(a) {
      log.word(a);
      log.commit();
    },
    put2(a, b) {
      log.word(a);
      log.word(b);
      log.commit();
    },
    put3(a, b, c) {
      log.word(a);
      log.word(b);
      log.word(c);
      log.commit();
    },
    put4(a, b, c, d) {
      log.fourWords(a, b, c, d);
      log.commit();
    },
    putMore: (a, b, c, d) => log.fourWords(a, b, c, d),
  };
}
