// Wraps listeners and event handlers. The app sees only its own functions.
import { Edge, edge } from '../core/edges';
import { action } from '../core/events';
import {
  apply,
  type Around,
  type Callable,
  defineProperty,
  disguise,
  getOwnPropertyDescriptor,
  isObject,
  SafeWeakMap,
  scope,
  type Untyped,
} from '../core/patch';
import { callInEvent, isAsyncFunction } from './calls';
import { enterListener, typeOf } from './dispatch';
import { errorBeingReported } from './errors';
import type { Hook } from './table';

interface Registration {
  action: number;
  /** Whether only the app can end it, so that adding the listener again is sure to do nothing. */
  lasts: boolean;
}

/** One wrapper serves all uses of a callback, so the browser finds duplicates and removals itself. */
interface Listener {
  wrapper: Callable;
  /** By target, then by the event's type. */
  registrations: SafeWeakMap<object, Record<string, Registration | undefined>>;
}

const listeners = new SafeWeakMap<object, Listener>();
const handlerCallbacks = new SafeWeakMap<object, Callable>();

function callHandleEvent(this: Untyped, event: Event): unknown {
  return this.handleEvent(event);
}

function makeListener(callback: Untyped): Listener {
  const registrations: Listener['registrations'] = new SafeWeakMap();
  const follows = isAsyncFunction(callback);
  function traced(this: object | undefined, ...args: Untyped[]): unknown {
    // The handler `onerror` is given a message in place of its event.
    const domEvent = typeof args[0] === 'string' ? errorBeingReported() : args[0];
    if (!domEvent) return apply(callback, this, args);
    const type = typeOf(domEvent);
    const event = enterListener(domEvent, type, follows, traced);
    edge(registrations.get(this ?? scope)?.[type]?.action, event.id, Edge.Registration);
    if (typeof callback === 'function') return callInEvent(event, callback, this, args);
    return callInEvent(event, callHandleEvent, callback, args);
  }
  handlerCallbacks.set(traced, callback);
  return { wrapper: traced, registrations };
}

function listenerFor(callback: object): Listener {
  let listener = listeners.get(callback);
  if (!listener) listeners.set(callback, (listener = makeListener(callback)));
  return listener;
}

function registrationsOn(
  listener: Listener,
  target: object,
): Record<string, Registration | undefined> {
  let byType = listener.registrations.get(target);
  if (!byType) listener.registrations.set(target, (byType = { __proto__: null } as Untyped));
  return byType!;
}

/** addEventListener, or a member that listens for the one type in its annotation. */
export function listens({ name, types }: Hook): Around {
  const index = types ? 0 : 1;
  const around: Around = (original, self, args) => {
    if (!isObject(args[index])) return apply(original, self, args);
    const listener = listenerFor(args[index]);
    args[index] = listener.wrapper;
    const result = apply(original, self, args);
    const type = types ? types[0] : args[0];
    if (typeof type !== 'string') return result;
    const byType = registrationsOn(listener, self ?? scope);
    if (!byType[type]?.lasts)
      byType[type] = { action: action(name, around), lasts: !isObject(args[2]) };
    return result;
  };
  return around;
}

export function unlistens({ types }: Hook): Around {
  const index = types ? 0 : 1;
  return (original, self, args) => {
    const listener = listeners.get(args[index]);
    if (!listener) return apply(original, self, args);
    const type = types ? types[0] : args[0];
    const registration =
      typeof type === 'string' && listener.registrations.get(self ?? scope)?.[type];
    if (registration) registration.lasts = false;
    args[index] = listener.wrapper;
    return apply(original, self, args);
  };
}

/** While this is set, a handler is set on behalf of that action, and not by the app. */
let registrar: number | undefined;

/** Wraps the handler that the browser has compiled from an attribute, which `registration` set. */
export function wrapInlineHandler(element: Untyped, name: string, registration: number): void {
  registrar = registration;
  try {
    const handler = element[name];
    const isWrapped = listeners.get(handler)?.registrations.has(element);
    if (typeof handler === 'function' && !isWrapped) element[name] = handler;
  } finally {
    registrar = undefined;
  }
}

function wrapHandler(
  target: object,
  type: string,
  callback: object,
  registration: number,
): Callable {
  const listener = listenerFor(callback);
  registrationsOn(listener, target)[type] = { action: registration, lasts: false };
  return listener.wrapper;
}

export function patchHandler(owner: object, type: string): void {
  const name = `on${type}`;
  const original = getOwnPropertyDescriptor(owner, name);
  if (!original?.get || !original.set) return;
  const { get, set } = original;
  const replacement = getOwnPropertyDescriptor(
    {
      get [name](): unknown {
        const handler = apply(get, this, []);
        return handlerCallbacks.get(handler) ?? handler;
      },
      set [name](value: unknown) {
        if (typeof value === 'function') {
          value = wrapHandler(this ?? scope, type, value, registrar ?? action(name));
        }
        apply(set, this, [value]);
      },
    },
    name,
  )!;
  defineProperty(owner, name, {
    get: disguise(replacement.get!, get),
    set: disguise(replacement.set!, set),
  });
}
