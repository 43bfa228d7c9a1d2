// Wraps listeners and event handlers. The app sees only its own functions.
//
// One wrapper serves all uses of a callback, so the browser finds duplicates and removals itself.
// Among windows of one origin, the agent of the callback's window makes the wrapper, since the
// browser goes by a listener's window, and the agent of the target's window records its events.
import { share } from '../contexts/peers';
import { Edge, edge } from '../core/edges';
import { action } from '../core/events';
import {
  apply,
  type Around,
  type Callable,
  defineProperty,
  getOwnPropertyDescriptor,
  isObject,
  methodOf,
  SafeWeakMap,
  scope,
  standInsFor,
  type Untyped,
} from '../core/patch';
import { callInEvent, isAsyncFunction } from './calls';
import { enterListener, typeOf } from './dispatch';
import { correctErrorArguments, errorBeingReported } from './errors';
import { listCallback } from './held-callbacks';
import type { Hook } from './table';

interface Registration {
  action: number;
  /** Whether only the app can end it, so that adding the listener again is sure to do nothing. */
  lasts: boolean;
}

type ByType = Record<string, Registration | undefined>;

const slice = methodOf('String', 'slice');
const wrappers = new SafeWeakMap<object, Callable>();
const callbacks = new SafeWeakMap<object, object>();
/** By callback, then by target. */
const registrations = new SafeWeakMap<object, SafeWeakMap<object, ByType>>();

/** While this is set, a handler is set on behalf of that action, and not by the app. */
let registrar: number | undefined;

const homeOf = share({ wrappers, callbacks, callWrapped, register, registrations, invoke });

function callHandleEvent(this: Untyped, event: Event): unknown {
  return this.handleEvent(event);
}

function invoke(wrapper: Callable, callback: Untyped, target: object, args: Untyped[]): unknown {
  // The handler `onerror` is given a message in place of its event.
  const domEvent = typeof args[0] === 'string' ? errorBeingReported() : args[0];
  if (!domEvent) return apply(callback, target, args);
  if (domEvent !== args[0]) correctErrorArguments(domEvent, args);
  const type = typeOf(domEvent);
  const event = enterListener(domEvent, type, isAsyncFunction(callback), wrapper);
  edge(registrations.get(callback)?.get(target)?.[type]?.action, event.id, Edge.Registration);
  if (typeof callback === 'function') return callInEvent(event, callback, target, args);
  return callInEvent(event, callHandleEvent, callback, args);
}

function wrap(callback: object): Callable {
  const known = wrappers.get(callback);
  if (known) return known;
  function traced(this: object, ...args: unknown[]): unknown {
    return homeOf(this).invoke(traced, callback, this, args);
  }
  listCallback(callback);
  wrappers.set(callback, traced);
  callbacks.set(traced, callback);
  return traced;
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
  if (!byType[type]?.lasts) byType[type] = { action: registrar ?? action(member, register), lasts };
}

/** addEventListener, or a member that listens for the one type in its annotation. */
export function listens({ name, types }: Hook): Around {
  const index = types ? 0 : 1;
  return (original, self, args) => {
    const callback = args[index];
    if (!isObject(callback)) return apply(original, self, args);
    const result = homeOf(callback).callWrapped(original, self, args, index);
    const type = types ? types[0] : args[0];
    const target = self ?? scope;
    if (typeof type === 'string')
      homeOf(target).register(name, callback, target, type, !isObject(args[2]));
    return result;
  };
}

export function unlistens({ types }: Hook): Around {
  const index = types ? 0 : 1;
  return (original, self, args) => {
    const callback = args[index];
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

/** Wraps the handler that the browser has compiled from an attribute, which `writer` set. */
export function wrapInlineHandler(element: Untyped, name: string, writer: number): void {
  registrar = writer;
  try {
    const handler = element[name];
    if (typeof handler === 'function' && !registrations.get(handler)?.has(element))
      element[name] = handler;
  } finally {
    registrar = undefined;
  }
}

const getHandler: Around = (original, self, args) => {
  const handler = apply(original, self, args);
  return handler && (homeOf(handler).callbacks.get(handler) ?? handler);
};

const setHandler: Around = (original, self, args) => {
  const callback = args[0];
  if (typeof callback !== 'function') return apply(original, self, args);
  homeOf(callback).callWrapped(original, self, args, 0);
  const name = slice(original.name, 'set '.length);
  const target = self ?? scope;
  return homeOf(target).register(name, callback, target, slice(name, 'on'.length), false);
};

const getterFor = standInsFor(getHandler);
const setterFor = standInsFor(setHandler);

export function patchHandler(owner: object, name: string): void {
  const property = getOwnPropertyDescriptor(owner, name);
  if (!property?.get || !property.set) return;
  property.get = getterFor(property.get);
  property.set = setterFor(property.set);
  defineProperty(owner, name, property);
}
