// Wraps listeners. The app sees only its own functions.
//
// One wrapper serves all uses of a callback, so the browser finds duplicates and removals itself.
// Among windows of one origin, the agent of the callback's window makes the wrapper, since the
// browser goes by a listener's window, and the agent of the target's window records its events.
import { share } from '../contexts/peers';
import { action } from '../core/events';
import {
  apply,
  argument,
  type Around,
  type Callable,
  getterOf,
  isObject,
  SafeWeakMap,
  scope,
  type Untyped,
} from '../core/patch';
import { callInEvent, isAsyncFunction } from './calls';
import { enterListener, typeOfCalling } from './dispatch';
import { listCallback } from './held-callbacks';
import type { Hook } from './table';

interface Registration {
  action: number;
  /** Whether only the app can end it, so that adding the listener again is sure to do nothing. */
  lasts: boolean;
}

type ByType = Record<string, Registration | undefined>;

const currentTargetOf = getterOf('Event', 'currentTarget');
const wrappers = new SafeWeakMap<object, object>();
/** By callback, then by target. */
const registrations = new SafeWeakMap<object, SafeWeakMap<object, ByType>>();

const homeOf = share({ wrappers, callWrapped, register, registrations, invoke });

/** `listener` is what the app has added: `callback`, or the object whose method that is. */
function invoke(
  wrapper: Callable,
  listener: object,
  callback: Callable,
  isAsync: boolean,
  target: object,
  args: Untyped[],
): unknown {
  const type = typeOfCalling(args[0]);
  const registration = registrations.get(listener)?.get(target)?.[type]?.action ?? 0;
  const entered = enterListener(args[0], type, registration, isAsync, wrapper);
  const self = listener === callback ? target : listener;
  return callInEvent(entered, callback, self, args);
}

function wrapFunction(callback: Callable): object {
  const isAsync = isAsyncFunction(callback);
  return function traced(this: object, ...args: unknown[]): unknown {
    return homeOf(this).invoke(traced, callback, callback, isAsync, this, args);
  };
}

/** Wraps a listener object. leak/js/kinds.c knows it in a snapshot by its name and its field. */
class WcauseListener {
  constructor(readonly callback: Untyped) {}

  /** Browsers differ on an object with no such method, so that is left to them. */
  get handleEvent(): unknown {
    const { callback } = this;
    const method = callback.handleEvent;
    if (typeof method !== 'function') return method;
    return function traced(event: Event): unknown {
      const target = currentTargetOf(event);
      const isAsync = isAsyncFunction(method);
      return homeOf(target).invoke(traced, callback, method, isAsync, target, [event]);
    };
  }
}

function wrap(callback: object): object {
  const known = wrappers.get(callback);
  if (known) return known;
  const wrapper =
    typeof callback === 'function'
      ? wrapFunction(callback as Callable)
      : new WcauseListener(callback);
  listCallback(callback);
  wrappers.set(callback, wrapper);
  return wrapper;
}

/** The browser also drops a listener when the window of the code that added it has gone. */
function callWrapped(original: Callable, self: unknown, args: Untyped[], index: number): unknown {
  args[index] = wrap(args[index]);
  return apply(original, self, args);
}

/** Records that the app's call of `member` has made `callback` listen. */
function register(
  member: string,
  callback: object,
  target: object,
  type: string,
  lasts: boolean,
): void {
  let byTarget = registrations.get(callback);
  if (!byTarget) registrations.set(callback, (byTarget = new SafeWeakMap()));
  let byType = byTarget.get(target);
  if (!byType) byTarget.set(target, (byType = { __proto__: null } as Untyped as ByType));
  if (!byType[type]?.lasts) byType[type] = { action: action(member, register), lasts };
}

/** addEventListener, or a member that listens for the one type in its annotation. */
export function listens({ name, types }: Hook): Around {
  const index = types ? 0 : 1;
  return (original, self, args) => {
    const callback = argument(args, index);
    if (!isObject(callback)) return apply(original, self, args);
    const result = homeOf(callback).callWrapped(original, self, args, index);
    const type = types ? types[0] : args[0];
    const target = self ?? scope;
    if (typeof type === 'string')
      homeOf(target).register(name, callback, target, type, !isObject(argument(args, 2)));
    return result;
  };
}

export function unlistens({ types }: Hook): Around {
  const index = types ? 0 : 1;
  return (original, self, args) => {
    const callback = argument(args, index);
    const wrapper = homeOf(callback).wrappers.get(callback);
    if (!wrapper) return apply(original, self, args);
    const type = types ? types[0] : args[0];
    const target = self ?? scope;
    const byType = homeOf(target).registrations.get(callback)?.get(target);
    const registration = typeof type === 'string' && byType?.[type];
    if (registration) registration.lasts = false;
    args[index] = wrapper;
    return apply(original, self, args);
  };
}
