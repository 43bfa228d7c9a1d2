// Calls the app back inside an event.
import { eventOfListener, leave, type Listeners, type TracedEvent } from '../core/events';
import {
  apply,
  type Callable,
  getPrototypeOf,
  instanceTest,
  SafeWeakMap,
  type Untyped,
} from '../core/pristine';

const ASYNC_FUNCTION = getPrototypeOf(async () => {});

export const isPromise = instanceTest<Promise<unknown>>('Promise');

/** For errors, and for promises that may be rejected: the id of the event that made them. */
export const makers = new SafeWeakMap<object, number>();

let thrower = 0;

export function isAsyncFunction(callback: object): boolean {
  return getPrototypeOf(callback) === ASYNC_FUNCTION;
}

/** The event whose callback has just thrown, if any. It is reported after the event has left. */
export function takeThrower(): number {
  const event = thrower;
  thrower = 0;
  return event;
}

function noteEnd(entered: TracedEvent | Listeners, returned: boolean, result: unknown): void {
  const event = entered.isEvent
    ? entered
    : eventOfListener(entered, !returned || typeof result === 'object');
  thrower = 0;
  if (!event) return;
  if (result !== undefined && isPromise(result)) {
    event.awaits = true;
    makers.set(result, event.id);
  }
  if (!returned) thrower = event.id;
  leave(event);
}

/**
 * `entered` is the callback's event, or what was given to `nestListener`. Catching and throwing
 * again would move the place that the browser reports for an error.
 */
export function callInEvent(
  entered: TracedEvent | Listeners,
  callback: Callable,
  self: unknown,
  args: Untyped,
): unknown {
  let returned = false;
  let result;
  try {
    result = apply(callback, self, args);
    returned = true;
    return result;
  } finally {
    noteEnd(entered, returned, result);
  }
}
