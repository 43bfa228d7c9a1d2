// The agent's own timers, which leave no gaps among the ids that the app gets.
import { min, SafeMap, scope } from './pristine';

const setTimer: (callback: () => void, ms: number) => number = scope.setTimeout?.bind(scope);

let ownCount = 0;
/** Below this id, the app's ids are the browser's. */
let firstOwn = Infinity;
/** The browser's id of each later timer that has yet to fire, by the id that the app has. */
const realIds = new SafeMap<number, number>();

export function setOwnTimer(callback: () => void, ms: number): void {
  firstOwn = min(firstOwn, setTimer(callback, ms));
  ownCount++;
}

/** The id that the timer which the app has just set would have had untraced. */
export function showTimerId(real: number): number {
  if (ownCount === 0 || real === 0) return real;
  realIds.set(real - ownCount, real);
  return real - ownCount;
}

/** Gives the browser's id of a timer that has fired or is being cleared, or 0 if it is gone. */
export function releaseTimerId(shown: number): number {
  if (shown < firstOwn) return shown;
  const real = realIds.get(shown) ?? 0;
  realIds.delete(shown);
  return real;
}
