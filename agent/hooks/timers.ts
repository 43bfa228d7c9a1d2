// Timers that run a string of code, and the ids of all timers.
import { share } from '../contexts/peers';
import type { Cause } from '../core/edges';
import { releaseTimerId, setOwnTimer, showTimerId } from '../core/own-timers';
import { apply, argument, patchMethod, scope, type Untyped } from '../core/patch';

let dueCode: Cause = 0;

/** The setTimeout whose string of code is running, if any. */
export function timerOfCode(): Cause {
  return dueCode;
}

/** Each window counts its own timers, whichever window's function has set them. */
const homeOf = share({ releaseTimerId, showTimerId });

/** The id for the app of a timer that it has just set on the global object `self`. */
export function idOfTimer(self: unknown, real: number): number {
  return homeOf(self).showTimerId(real);
}

/** To be called when a timer has fired for the last time. */
export function forgetTimer(self: unknown, id: number): void {
  homeOf(self).releaseTimerId(id);
}

/**
 * Code in a string cannot be wrapped, but timers with the same delay fire in order. To be called
 * just before the app's timer is set. Gives what to call just after, with a handler for its end.
 */
export function bracketCode(action: number, delay: unknown): (ended: () => void) => void {
  const ms = typeof delay === 'number' || typeof delay === 'string' ? +delay : 0;
  setOwnTimer(() => (dueCode = action), ms);
  return (ended) =>
    setOwnTimer(() => {
      dueCode = 0;
      ended();
    }, ms);
}

function clearTimer(original: Untyped, self: unknown, args: Untyped[]): unknown {
  const id = argument(args, 0);
  // The browser has an error of its own for these.
  if (args.length > 0 && typeof id !== 'symbol' && typeof id !== 'bigint')
    args[0] = homeOf(self).releaseTimerId(id | 0);
  return apply(original, self, args);
}

export function installTimers(): void {
  patchMethod(scope, 'clearTimeout', clearTimer);
  patchMethod(scope, 'clearInterval', clearTimer);
}
