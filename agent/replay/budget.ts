// Bounds the time that goes into reading whole memories, which a replay can do without.
import { Budget } from '../core/budget';

/** About a fortieth of the rate at which memories are compared. */
const BYTES_PER_MS = 1 << 17;
const MOST_SAVED = 1 << 26;

export function newByteBudget(): Budget {
  return new Budget(MOST_SAVED, BYTES_PER_MS);
}
