// Strikes the blocks that Go's sweeper has freed, by the bits of their span (runtime/mheap.go).
import type { Tracker } from '../tracker';

const PAGE_BYTES = 8192;
const WORD = 8;

/** The fields of an mspan that have never moved. */
const START = 24;
const PAGES = 32;

/** Go 1.22 narrowed the count. Before, its place was in the high, empty part of another field. */
const NARROW = { count: 50, bits: 64 };
const WIDE = { count: 56, bits: 72 };

/** The size of a slot is somewhere here, followed by the address at which the slots end. */
const FIRST_SIZE = 88;
const LAST_SIZE = 136;

const toBigInt = BigInt;

/** 0 if the span is not laid out as expected. */
function slotSize(view: DataView, span: number, count: number): number {
  const bytes = view.getUint32(span + PAGES, true) * PAGE_BYTES;
  if (count === 1) return bytes;
  const start = view.getUint32(span + START, true);
  for (let at = span + FIRST_SIZE; at <= span + LAST_SIZE && count > 0; at += WORD) {
    const size = view.getUint32(at, true);
    // Some releases count the room of the span's own bitmap as slots.
    const used = view.getUint32(at + WORD, true) - start;
    if (size >= WORD && used % size === 0 && used >= count * size && used <= bytes) return size;
  }
  return 0;
}

function strike(tracker: Tracker, address: number): void {
  if (tracker.size_of(address) > 0) tracker.freeing(toBigInt(address));
}

/** Gives false if the span could not be read. */
export function strikeFreed(tracker: Tracker, view: DataView, span: number): boolean {
  const layout = view.getUint16(span + NARROW.count, true) > 0 ? NARROW : WIDE;
  const count = view.getUint16(span + layout.count, true);
  const size = slotSize(view, span, count);
  if (size === 0) return false;
  const start = view.getUint32(span + START, true);
  const bits = view.getUint32(span + layout.bits, true);
  for (let slot = 0; slot < count; slot++) {
    if ((view.getUint8(bits + (slot >>> 3)) >>> (slot & 7)) & 1) continue;
    strike(tracker, start + slot * size);
    // A block may come after a header, or share its slot with other tiny ones.
    if (size > WORD) strike(tracker, start + slot * size + WORD);
  }
  return true;
}
