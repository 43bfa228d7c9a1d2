// What V8 would say of the app's own module in a stack, if that were the one that ran.
import { list, methodOf } from '../core/pristine';
import { Reader, sizeOf } from './native';

export interface Identity {
  /** The eight digits that end the name of a module that was not streamed. */
  digits: string;
  /** The offset of each function's body. */
  bodies: number[];
}

/** V8 names a module in stacks by a hash of its bytes, but a longer one only by their number. */
export const HASHED_BYTES = 16383;

const HEADER_BYTES = 8;
const CODE_SECTION = 10;
const LOW_HALF = (1n << 64n) - 1n;
const KEYS = [0x2d358dccaa6c78a5n, 0x8bb84b93962eacc9n, 0x4b33a62ed433d4a3n];
const PAIR_BYTES = 16;
const ROUND_BYTES = PAIR_BYTES * KEYS.length;

const toBig = BigInt;
const bigText = methodOf('BigInt', 'toString');
const padStart = methodOf('String', 'padStart');

function fold(product: bigint): bigint {
  return (product & LOW_HALF) ^ (product >> 64n);
}

/** rapidhash with a seed of 0, for more than 16 bytes, which a module with code has. */
function hashOf(bytes: Uint8Array, size: number): bigint {
  const word = (at: number): bigint => {
    let value = 0n;
    for (let i = 7; i >= 0; i--) value = (value << 8n) | toBig(bytes[at + i] ?? 0);
    return value;
  };
  const pair = (at: number, first: bigint, second: bigint): bigint =>
    (word(at) ^ first) * (word(at + 8) ^ second);

  const seed = fold(KEYS[0] * KEYS[1]) ^ toBig(size);
  const lanes = [seed, seed, seed];
  const rest = size > ROUND_BYTES ? size - (size % ROUND_BYTES) : 0;
  for (let at = 0, lane = 0; at < rest; at += PAIR_BYTES, lane = (lane + 1) % lanes.length)
    lanes[lane] = fold(pair(at, KEYS[lane], lanes[lane]));
  let state = lanes[0] ^ lanes[1] ^ lanes[2];
  for (let at = rest; at + PAIR_BYTES < size; at += PAIR_BYTES)
    state = fold(pair(at, KEYS[2], at === rest ? state ^ KEYS[1] : state));
  const last = pair(size - PAIR_BYTES, KEYS[1], state);
  return fold(((last & LOW_HALF) ^ KEYS[0] ^ toBig(size)) * ((last >> 64n) ^ KEYS[1]));
}

function digitsOf(bytes: Uint8Array): string {
  const size = sizeOf(bytes);
  const hash = size > HASHED_BYTES ? toBig(size) : hashOf(bytes, size);
  // The two lowest bits say what kind of hash it is.
  return padStart(bigText(((hash << 2n) | 2n) & 0xffffffffn, 16), 8, '0');
}

function bodiesOf(bytes: Uint8Array): number[] {
  const bodies = list<number>();
  const reader = new Reader(bytes, HEADER_BYTES);
  const skip = (size: number): number => (reader.at += size) - size;
  while (reader.at < reader.size && reader.number() !== CODE_SECTION) skip(reader.number());
  reader.number();
  for (let count = reader.number(); count > 0; count--) bodies.push(skip(reader.number()));
  return bodies;
}

/** `bytes` are those of a valid module. */
export function identityOf(bytes: Uint8Array): Identity {
  return { digits: digitsOf(bytes), bodies: bodiesOf(bytes) };
}

/** The offset of the body that has the code at `offset`. */
export function bodyAround({ bodies }: Identity, offset: number): number {
  let low = 0;
  for (let high = bodies.length; high - low > 1;) {
    const middle = (low + high) >>> 1;
    if (bodies[middle] <= offset) low = middle;
    else high = middle;
  }
  return bodies[low];
}
