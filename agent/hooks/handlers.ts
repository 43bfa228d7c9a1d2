// Wraps event handlers such as `onclick`. The app sees only its own functions.
//
// Some frameworks set every handler anew as they render, so each assignment just gets a wrapper of
// its own. As with listeners, the agent of the callback's window makes it, and the agent of the
// target's window records its events.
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

const slice = methodOf('String', 'slice');
/** By wrapper. */
const callbacks = new SafeWeakMap<object, object>();
/** By setter. */
const names = new SafeWeakMap<object, string>();

const homeOf = share({ action, callbacks, invoke, setWrapped });

function invoke(
  wrapper: Callable,
  registration: number,
  callback: Callable,
  target: object,
  args: Untyped[],
): unknown {
  // The handler `onerror` is given a message in place of its event.
  const domEvent = typeof args[0] === 'string' ? errorBeingReported() : args[0];
  if (!domEvent) return apply(callback, target, args);
  if (domEvent !== args[0]) correctErrorArguments(domEvent, args);
  const type = typeOfCalling(domEvent);
  const entered = enterListener(domEvent, type, registration, isAsyncFunction(callback), wrapper);
  return callInEvent(entered, callback, target, args);
}

/** The browser drops a handler when the window of the code that set it has gone. */
function setWrapped(
  setter: Callable,
  self: unknown,
  callback: Callable,
  registration: number,
): void {
  const wrapper = function traced(this: object, ...args: unknown[]): unknown {
    return homeOf(this).invoke(traced, registration, callback, this, args);
  };
  listCallback(callback);
  callbacks.set(wrapper, callback);
  apply(setter, self, [wrapper]);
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
  const handler = property?.get && apply(originalOf(property.get), element, []);
  if (typeof handler !== 'function' || homeOf(handler).callbacks.has(handler)) return;
  homeOf(handler).setWrapped(originalOf(property!.set!), element, handler, writer);
}

const getHandler: Around = (original, self, args) => {
  const handler = apply(original, self, args);
  return handler && (homeOf(handler).callbacks.get(handler) ?? handler);
};

function nameOf(setter: Callable): string {
  let name = names.get(setter);
  if (name === undefined) names.set(setter, (name = slice(setter.name, 'set '.length) as string));
  return name;
}

function setHandler(original: Callable, self: unknown, args: Untyped[], target: object): unknown {
  const callback = argument(args, 0);
  if (typeof callback !== 'function') return apply(original, self, args);
  const registration = homeOf(target).action(nameOf(original), setHandler);
  return homeOf(callback).setWrapped(original, self, callback, registration);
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
