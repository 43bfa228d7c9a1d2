// Wraps listeners and event handlers. The app sees only its own functions.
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
  bare,
  type Callable,
  defineProperty,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  getterOf,
  isObject,
  methodOf,
  originalOf,
  SafeWeakMap,
  scope,
  standInsFor,
  type Untyped,
} from '../core/patch';
import { callInEvent, isAsyncFunction } from './calls';
import { enterListener, typeOfCalling } from './dispatch';
import { correctErrorArguments } from './error-places';
import { errorBeingReported } from './errors';
import { listCallback } from './held-callbacks';
import type { Hook } from './table';

interface Registration {
  action: number;
  /** Whether only the app can end it, so that adding the listener again is sure to do nothing. */
  lasts: boolean;
}

type ByType = Record<string, Registration | undefined>;

const slice = methodOf('String', 'slice');
const currentTargetOf = getterOf('Event', 'currentTarget');
const wrappers = new SafeWeakMap<object, object>();
const callbacks = new SafeWeakMap<object, object>();
/** By callback, then by target. */
const registrations = new SafeWeakMap<object, SafeWeakMap<object, ByType>>();

/** While this is set, a handler is set on behalf of that action, and not by the app. */
let registrar: number | undefined;

const homeOf = share({ wrappers, callbacks, callWrapped, register, registrations, invoke });

/** `listener` is what the app has added: `callback`, or the object whose method that is. */
function invoke(
  wrapper: Callable,
  listener: object,
  callback: Callable,
  target: object,
  args: Untyped[],
): unknown {
  const self = listener === callback ? target : listener;
  // The handler `onerror` is given a message in place of its event.
  const domEvent = typeof args[0] === 'string' ? errorBeingReported() : args[0];
  if (!domEvent) return apply(callback, self, args);
  if (domEvent !== args[0]) correctErrorArguments(domEvent, args);
  const type = typeOfCalling(domEvent);
  const registration = registrations.get(listener)?.get(target)?.[type]?.action ?? 0;
  const event = enterListener(domEvent, type, registration, isAsyncFunction(callback), wrapper);
  return callInEvent(event, callback, self, args);
}

function wrapFunction(callback: Callable): object {
  return function traced(this: object, ...args: unknown[]): unknown {
    return homeOf(this).invoke(traced, callback, callback, this, args);
  };
}

/** Browsers differ on an object with no such method, so that is left to them. */
function wrapObject(listener: Untyped): object {
  return {
    get handleEvent(): unknown {
      const method = listener.handleEvent;
      if (typeof method !== 'function') return method;
      return function traced(event: Event): unknown {
        const target = currentTargetOf(event);
        return homeOf(target).invoke(traced, listener, method, target, [event]);
      };
    },
  };
}

function wrap(callback: object): object {
  const known = wrappers.get(callback);
  if (known) return known;
  const wrapper =
    typeof callback === 'function' ? wrapFunction(callback as Callable) : wrapObject(callback);
  listCallback(callback);
  wrappers.set(callback, wrapper);
  callbacks.set(wrapper, callback);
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
  if (!byType[type]?.lasts) byType[type] = { action: registrar ?? action(member, register), lasts };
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

/** The agent's accessors of the handler `name`, past any that the app has put before them. */
function accessorsOf(element: Element, name: string): PropertyDescriptor | undefined {
  for (let owner: object | null = element; owner; owner = getPrototypeOf(owner)) {
    const property = getOwnPropertyDescriptor(owner, name);
    if (property && originalOf(bare(property).set) !== property.set) return property;
  }
  return undefined;
}

/** Has the browser compile the handler of an attribute, which `writer` set, and wraps it. */
export function wrapInlineHandler(element: Element, name: string, writer: number): void {
  const property = accessorsOf(element, name);
  const handler = property?.get && apply(property.get, element, []);
  if (typeof handler !== 'function' || registrations.get(handler)?.has(element)) return;
  registrar = writer;
  try {
    apply(property!.set!, element, [handler]);
  } finally {
    registrar = undefined;
  }
}

const getHandler: Around = (original, self, args) => {
  const handler = apply(original, self, args);
  return handler && (homeOf(handler).callbacks.get(handler) ?? handler);
};

function setHandler(original: Callable, self: unknown, args: Untyped[], target: object): unknown {
  const callback = argument(args, 0);
  if (typeof callback !== 'function') return apply(original, self, args);
  homeOf(callback).callWrapped(original, self, args, 0);
  const name = slice(original.name, 'set '.length);
  return homeOf(target).register(name, callback, target, slice(name, 'on'.length), false);
}

const getterFor = standInsFor(getHandler);
const setterFor = standInsFor((original, self, args) =>
  setHandler(original, self, args, self ?? scope),
);
const windowSetterFor = standInsFor((original, self, args) =>
  setHandler(original, self, args, scope),
);

export function patchHandler(owner: object, name: string, standInFor = setterFor): void {
  const property = getOwnPropertyDescriptor(owner, name);
  if (!property?.get || !property.set) return;
  property.get = getterFor(property.get);
  property.set = standInFor(property.set);
  defineProperty(owner, name, property);
}

/** A body's own handlers are its window's. Browsers have more of them than the standard's IDL. */
export function patchWindowHandlers(owner: object): void {
  for (const name of Object.keys(owner)) {
    if (name.startsWith('on')) patchHandler(owner, name, windowSetterFor);
  }
}
