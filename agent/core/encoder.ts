// Lays records out as bytes, and gathers them into batches.
import { type Encoder, RecordType } from 'generated/trace/records';
import { bufferOf, floor, list, max, methodOf, SafeMap, scope, sizeOf } from './pristine';

const Bytes = Uint8Array;
const copyInto = methodOf('Uint8Array', 'set');
const copyWithin = methodOf('Uint8Array', 'copyWithin');
const utf8 = scope.TextEncoder && new TextEncoder();
const encode: (text: string) => Uint8Array = utf8?.encode.bind(utf8);

const INITIAL_BYTES = 1 << 12;
/** A buffer that has grown past this is given back once its batch has gone. */
const KEPT_BYTES = 1 << 20;
const NUMBER_BYTES = 8;
/** The longest payload whose length takes one byte. */
const SHORT_PAYLOAD = 127;
/** Past this many strings the table starts again, so that ever new labels are no leak. */
const REMEMBERED_STRINGS = 1 << 14;

const FIRST_DROPPABLE = RecordType.EVENT;
const LAST_DROPPABLE = RecordType.IMPORT_CALLS;

export class BatchEncoder implements Encoder {
  /** How many records about events have not been kept. */
  dropped = 0;
  size = 0;
  private buffer = new Bytes(INITIAL_BYTES);
  private capacity = INITIAL_BYTES;
  private recordStart = 0;
  private isOpen = false;
  /** Where the last record has the length of its last field of bytes; 0 if there is none. */
  private lastBytes = 0;
  private readonly strings = new SafeMap<string, number>();
  private stringCount = 0;
  /** Where the record being written begins, with the strings that it is the first to use. */
  private wholeStart = -1;
  private readonly newStrings = list<string>();

  constructor(
    private readonly mustDrop: () => boolean,
    private readonly afterRecord: () => void,
  ) {}

  intern(text: string): number {
    if (text === '') return 0;
    const known = this.strings.get(text);
    if (known !== undefined) return known;
    if (this.strings.size >= REMEMBERED_STRINGS) this.strings.clear();
    this.begin(RecordType.STRING);
    this.bytes(encode(text));
    this.putLength();
    this.strings.set(text, this.stringCount + 1);
    this.newStrings.push(text);
    this.isOpen = false;
    return ++this.stringCount;
  }

  begin(type: number): void {
    // The app may overflow the stack in the middle of a record, and carry on.
    if (this.isOpen) this.size = this.recordStart;
    this.reserve(2);
    this.isOpen = true;
    this.lastBytes = 0;
    this.recordStart = this.size;
    if (this.wholeStart < 0) this.wholeStart = this.size;
    this.buffer[this.size] = type;
    this.size += 2;
  }

  number(value: number): void {
    this.reserve(NUMBER_BYTES);
    if (value >= 0 && value < 128) this.buffer[this.size++] = value;
    else this.size = this.put(this.size, value);
  }

  bytes(value: Uint8Array): void {
    const length = sizeOf(value);
    this.lastBytes = this.size;
    this.number(length);
    if (length === 0) return;
    this.reserve(length);
    copyInto(this.buffer, value, this.size);
    this.size += length;
  }

  end(): void {
    const type = this.buffer[this.recordStart];
    if (type >= FIRST_DROPPABLE && type <= LAST_DROPPABLE && this.mustDrop()) this.drop();
    else this.putLength();
    this.isOpen = false;
    this.wholeStart = -1;
    if (this.newStrings.length > 0) this.newStrings.length = 0;
    this.afterRecord();
  }

  /** Adds a number to the bytes that end the last record, if that is of this type and still short. */
  extend(type: number, value: number): boolean {
    const { recordStart, lastBytes, size } = this;
    if (lastBytes === 0 || this.isOpen || this.buffer[recordStart] !== type) return false;
    if (size - recordStart + NUMBER_BYTES > SHORT_PAYLOAD) return false;
    this.number(value);
    const { buffer } = this;
    buffer[recordStart + 1] += this.size - size;
    buffer[lastBytes] += this.size - size;
    return true;
  }

  /** The whole records that have been written. They stay valid until the next write. */
  view(): Uint8Array<ArrayBuffer> {
    return new Bytes(bufferOf(this.buffer), 0, this.isOpen ? this.recordStart : this.size);
  }

  clear(): void {
    if (this.capacity > KEPT_BYTES) this.buffer = new Bytes((this.capacity = INITIAL_BYTES));
    this.size = this.lastBytes = 0;
    this.isOpen = false;
    this.wholeStart = -1;
  }

  private drop(): void {
    this.size = this.wholeStart;
    this.lastBytes = 0;
    this.newStrings.forEach((text) => this.strings.delete(text));
    this.stringCount -= this.newStrings.length;
    this.dropped++;
  }

  /** `begin` left one byte for the length, so a long payload has to move. */
  private putLength(): void {
    const payload = this.recordStart + 2;
    const length = this.size - payload;
    let extra = 0;
    for (let rest = length >>> 7; rest > 0; rest >>>= 7) extra++;
    if (extra > 0) {
      this.reserve(extra);
      copyWithin(this.buffer, payload + extra, payload, this.size);
      this.size += extra;
    }
    this.put(payload - 1, length);
  }

  private put(at: number, value: number): number {
    const { buffer } = this;
    for (; value > 0x7fffffff; value = floor(value / 128)) buffer[at++] = (value % 128) | 128;
    for (; value > 127; value >>>= 7) buffer[at++] = value | 128;
    buffer[at] = value > 0 ? value : 0;
    return at + 1;
  }

  private reserve(count: number): void {
    if (this.size + count <= this.capacity) return;
    this.capacity = max(this.size + count + INITIAL_BYTES, this.capacity * 2);
    const larger = new Bytes(this.capacity);
    copyInto(larger, this.buffer);
    this.buffer = larger;
  }
}

export { encode as encodeText };
