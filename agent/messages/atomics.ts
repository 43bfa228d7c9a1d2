// Links the end of Atomics.wait and waitAsync to the call of Atomics.notify behind it.
//
// A page and its workers share a ledger of recent calls. A buffer has no name that all of them
// know, so a call is told by its address and its buffer's size, and only a sole match counts.
import { actionOf, type Cause, Edge, edge, linkFrom } from '../core/edges';
import { action, beginEvent, currentEvent, promiseOrigins, tracePromise } from '../core/events';
import { apply, type Around, floor, max, patchMethod, scope, type Untyped } from '../core/patch';
import { flushEarly } from '../core/sink';
import { captureStack } from '../core/stack';
import { react } from '../hooks/promises';

const ENTRIES = 256;
/** Stands for the number of waiters woken until the call has returned. */
const UNCOUNTED = 2 ** 30;
const WORD = 2 ** 32;

/** The words of an entry. The ledger's last word counts the entries ever written. */
const enum Field {
  Address,
  BufferSize,
  LinkHigh,
  LinkLow,
  /** How many of the waiters that it woke have yet to find it. */
  Unclaimed,
  Count,
}
const COUNTER = ENTRIES * Field.Count;

const { add, load, store, sub } = scope.Atomics ?? {};
const Words = Uint32Array;
let ledger: Uint32Array | undefined;

/** The ledger for a new worker to use, where memory can be shared. */
export function sharedLedger(): Uint32Array | undefined {
  if (!scope.SharedArrayBuffer) return undefined;
  return (ledger ??= new Words(new SharedArrayBuffer((COUNTER + 1) * 4)));
}

export function adoptLedger(shared: Uint32Array): void {
  ledger = shared;
}

function addressOf(array: Untyped, index: unknown): number {
  const offset = typeof index === 'number' ? index : 0;
  return (array?.byteOffset + offset * array?.BYTES_PER_ELEMENT) >>> 0;
}

/** Shared memory can also be had from WebAssembly.Memory where the page is not isolated. */
function currentLedger(): Uint32Array {
  return sharedLedger() ?? (ledger ??= new Words(COUNTER + 1));
}

const notify: Around = (original, self, args) => {
  const words = currentLedger();
  const link = linkFrom(action('Atomics.notify', notify));
  flushEarly();
  // The entry comes first, since the waiter may look before this thread runs again.
  const at = (add(words, COUNTER, 1) % ENTRIES) * Field.Count;
  words[at + Field.Address] = addressOf(args[0], args[1]);
  words[at + Field.BufferSize] = args[0]?.buffer?.byteLength;
  words[at + Field.LinkHigh] = floor(link / WORD);
  words[at + Field.LinkLow] = link % WORD;
  store(words, at + Field.Unclaimed, UNCOUNTED);
  let woken = 0;
  try {
    return (woken = apply(original, self, args));
  } finally {
    sub(words, at + Field.Unclaimed, UNCOUNTED - woken);
  }
};

/** Gives a function that finds the one call since now that woke a waiter at this place. */
function expectNotify(array: Untyped, index: unknown): () => Cause {
  const words = currentLedger();
  const since = load(words, COUNTER);
  return () => {
    const until = load(words, COUNTER);
    let match = -1;
    for (let entry = max(since, until - ENTRIES); entry < until; entry++) {
      const at = (entry % ENTRIES) * Field.Count;
      if (load(words, at + Field.Unclaimed) === 0) continue;
      if (words[at + Field.Address] !== addressOf(array, index)) continue;
      if (words[at + Field.BufferSize] !== array.buffer.byteLength >>> 0) continue;
      if (match >= 0) return 0;
      match = at;
    }
    if (match < 0) return 0;
    sub(words, match + Field.Unclaimed, 1);
    return words[match + Field.LinkHigh] * WORD + words[match + Field.LinkLow];
  };
}

const wait: Around = (original, self, args) => {
  const waiter = currentEvent();
  // No timer fires while the thread is blocked.
  flushEarly();
  const findNotify = expectNotify(args[0], args[1]);
  const result = apply(original, self, args);
  const link = result === 'ok' ? findNotify() : 0;
  if (link === 0) return result;
  const event = beginEvent('wake', 'Atomics.wait');
  edge(link, event.id, Edge.Trigger);
  edge(actionOf(waiter, 'Atomics.wait', captureStack()), event.id, Edge.Registration);
  return result;
};

const waitAsync: Around = (original, self, args) => {
  const findNotify = expectNotify(args[0], args[1]);
  const result = apply(original, self, args);
  if (!result.async) return result;
  const { causes } = promiseOrigins.get(tracePromise('Atomics.waitAsync', result.value))!;
  // This promise is never rejected, so a reaction hides nothing.
  react(result.value, (outcome) => {
    if (outcome === 'ok') causes[causes.length] = findNotify();
  });
  return result;
};

export function installAtomics(): void {
  patchMethod(scope.Atomics, 'notify', notify);
  patchMethod(scope.Atomics, 'wait', wait);
  patchMethod(scope.Atomics, 'waitAsync', waitAsync);
}
