// Wraps the callbacks that the app gives to the browser, so that each call is an event.
import { share } from '../contexts/peers';
import { actionOf, Edge, edge } from '../core/edges';
import {
  beginEvent,
  ensureEvent,
  nestEvent,
  queuingEvent,
  runningEvent,
  type TracedEvent,
} from '../core/events';
import {
  argument,
  bare,
  type Callable,
  isObject,
  NativeProxy,
  ownValue,
  SafeMap,
  type Untyped,
} from '../core/pristine';
import { captureStack } from '../core/stack';
import { callInEvent } from './calls';
import { listCallback } from './held-callbacks';
import { beginObserver, explainObserver } from './observers';
import { expectCallback, noteTimerFired, noteTimerSet, type Timer } from './pending';
import type { Hook } from './table';
import { bracketCode, forgetTimer, idOfTimer } from './timers';
import { hookObject } from './unnamed';

/** One call of a member that takes callbacks. */
interface Registration {
  kind: string;
  member: string;
  action: number;
  timer: Timer | undefined;
  observer: Observer | undefined;
  /** The id that the app has for it, if it is a timeout. */
  id: number;
}

/** Sees the first argument of each call of a callback. */
type Observer = (value: unknown) => void;

const { get } = Reflect;

/** By a member's name: what makes the observer for one call of it. */
export const callbackObservers = new SafeMap<string, () => Observer>();

/** Begins the event of a callback that the app's own code or microtasks may have set off. */
function enterFromCaller(
  { kind, member }: Registration,
  label: string,
  first: unknown,
): TracedEvent {
  const stack = captureStack();
  if (stack === 0 && !queuingEvent())
    return kind === 'observer' ? beginObserver(member, label, first) : beginEvent(kind, label);
  const cause = actionOf(ensureEvent().id, member, stack);
  const event = nestEvent(kind, label);
  edge(cause, event.id, Edge.Trigger);
  return event;
}

function enterCallback(
  registration: Registration,
  label: string,
  self: unknown,
  first: unknown,
): TracedEvent {
  const { kind, action } = registration;
  let event;
  if (kind === 'timer' || kind === 'frame' || kind === 'microtask') {
    const nests = kind === 'microtask' && runningEvent();
    event = nests ? nestEvent(kind, label) : beginEvent(kind, label);
    edge(action, event.id, Edge.Trigger);
    if (registration.timer) noteTimerFired(registration.timer);
    if (registration.id) forgetTimer(self, registration.id);
    return event;
  }
  event = enterFromCaller(registration, label, first);
  edge(action, event.id, event.outer || kind === 'observer' ? Edge.Registration : Edge.Trigger);
  if (kind === 'observer') explainObserver(event, registration.member, self, first);
  else if (!event.outer) hookObject(first);
  return event;
}

interface Wrapping {
  invoke: typeof invoke;
  registration: Registration;
  label: string;
  /** The dictionary whose method it is. */
  receiver: object | undefined;
}

function invoke(wrapping: Wrapping, callback: Callable, self: unknown, args: Untyped[]): unknown {
  const { registration, label, receiver } = wrapping;
  const first = argument(args, 0);
  const event = enterCallback(registration, label, self, first);
  registration.observer?.(first);
  return callInEvent(event, callback, receiver ?? self, args);
}

function makeWrapper(callback: Callable, wrapping: Wrapping): Callable {
  return function traced(this: unknown, ...args: unknown[]): unknown {
    return wrapping.invoke(wrapping, callback, this, args);
  };
}

/** The browser resolves some URLs by the window of the function that it called. */
const wrapperMakerOf = share(makeWrapper);

function wrap(callback: Callable, registration: Registration, receiver?: object): Callable {
  listCallback(callback);
  const name = ownValue(callback, 'name');
  const label = typeof name === 'string' && name !== '' ? name : registration.member;
  return wrapperMakerOf(callback)(callback, { invoke, registration, label, receiver });
}

/** The browser reads the app's dictionary through a proxy, so each getter runs once, in order. */
function wrapDictionary(dictionary: object, keys: string[], registration: Registration): object {
  const read = (_: object, key: PropertyKey): unknown => {
    const value = get(dictionary, key);
    for (let i = 0; i < keys.length && typeof value === 'function'; i++) {
      if (keys[i] === key) return wrap(value, registration, dictionary);
    }
    return value;
  };
  return new NativeProxy({}, bare({ get: read }));
}

/** Gives what the app gets for the result of a call. It is called with none if the call has thrown. */
type AfterCall = (result: Untyped) => unknown;

function wrapTimer(registration: Registration, self: unknown, args: Untyped[]): AfterCall {
  const { action, member, timer } = registration;
  const handler = argument(args, 0);
  const isCode = typeof handler !== 'function';
  if (!isCode) args[0] = wrap(handler, registration);
  const closeBracket =
    isCode && args.length > 0 ? bracketCode(action, argument(args, 1)) : undefined;
  return (real) => {
    const id = real && idOfTimer(self, real);
    if (member === 'setTimeout') registration.id = id;
    if (timer && !isCode && id) noteTimerSet(timer, id);
    closeBracket?.(() => forgetTimer(self, registration.id));
    return id;
  };
}

/** Wraps the callbacks among `args`, in place. It may give something to do after the call. */
export function wrapCallbacks(
  hook: Hook,
  self: unknown,
  args: Untyped[],
  action: number,
): AfterCall | undefined {
  const kind = hook.kind ?? 'callback';
  const timer = expectCallback(kind, hook.name, argument(args, 1));
  const observer = callbackObservers.get(hook.name)?.();
  const registration = { kind, member: hook.name, action, timer, observer, id: 0 };
  if (kind === 'timer') return wrapTimer(registration, self, args);
  const places = hook.callbacks!;
  for (let i = 0; i < places.length; i++) {
    const { index, keys } = places[i];
    const value = argument(args, index);
    if (typeof value === 'function') args[index] = wrap(value, registration);
    else if (keys && isObject(value)) args[index] = wrapDictionary(value, keys, registration);
  }
  return undefined;
}
