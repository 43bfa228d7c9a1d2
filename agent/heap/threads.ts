// Sends a shared memory's tracker along with it, so that all threads keep one list of blocks.
import { addBaggage } from '../core/baggage';
import { getOwnPropertyDescriptor, getPrototypeOf, isArray, min, ownKeys } from '../core/pristine';
import { isMemory, isShared } from './builtins';
import { adoptHeap, followerOf, type SharedHeap } from './memories';

/** Loaders send a memory near the top of a small message. */
const DEEPEST = 4;
const MOST_VALUES = 256;

const plainPrototype = Object.prototype;

/** Runs no getter of the app. */
function heapsIn(message: unknown): SharedHeap[] | undefined {
  let heaps: SharedHeap[] | undefined;
  let left = MOST_VALUES;
  function visit(value: unknown, depth: number): void {
    if (typeof value !== 'object' || value === null) return;
    if (isMemory(value)) {
      if (isShared(value)) (heaps ??= [])[heaps.length] = followerOf(value).share(value);
      return;
    }
    const isPlain = (getPrototypeOf(value) ?? plainPrototype) === plainPrototype;
    if (depth === DEEPEST || !(isPlain || isArray(value))) return;
    const keys = isArray(value) ? undefined : ownKeys(value);
    const count = min((keys ?? (value as unknown[])).length, left);
    left -= count;
    for (let i = 0; i < count; i++) {
      visit(getOwnPropertyDescriptor(value, keys ? keys[i] : i)?.value, depth + 1);
    }
  }
  visit(message, 0);
  return heaps;
}

export function installThreads(): void {
  addBaggage(heapsIn, (heaps: SharedHeap[]) => {
    for (let i = 0; i < heaps.length; i++) adoptHeap(heaps[i]);
  });
}
