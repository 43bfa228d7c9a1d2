// Built-ins as they were before the app ran, since the app may replace any of them.

/* eslint-disable @typescript-eslint/no-explicit-any -- built-ins take and give anything */
export type Callable = (this: any, ...args: any[]) => any;
export type Untyped = any;
/* eslint-enable @typescript-eslint/no-explicit-any */

export const scope: Untyped = globalThis;
export const { apply, construct, defineProperty, getOwnPropertyDescriptor } = Reflect;
export const { getPrototypeOf, setPrototypeOf, ownKeys } = Reflect;
export const { isArray } = Array;
export const { floor, imul, max, min, round } = Math;
export const NativeProxy = Proxy;
export const NativePromise = Promise;

const { bind, call } = Function.prototype;

/** Turns a method into a function whose first argument is the receiver. */
export function uncurry(method: Callable | undefined): Callable {
  return apply(bind, call, [method]);
}

/** The method `name` of the interface `type`, uncurried. It throws if this context has none. */
export function methodOf(type: string, name: string): Callable {
  return uncurry(scope[type]?.prototype[name]);
}

/** The getter of the attribute `name` of the interface `type`, uncurried. */
export function getterOf(type: string, name: string): Callable {
  return uncurry(scope[type] && getOwnPropertyDescriptor(scope[type].prototype, name)?.get);
}

function copyMethods(from: object, to: object): void {
  for (const key of ownKeys(from)) {
    if (key !== 'constructor') defineProperty(to, key, getOwnPropertyDescriptor(from, key)!);
  }
}

// Collections with methods of their own. The explicit constructors avoid the array iterator.
export class SafeMap<K, V> extends Map<K, V> {
  constructor() {
    super();
  }
}
export class SafeWeakMap<K extends WeakKey, V> extends WeakMap<K, V> {
  constructor() {
    super();
  }
}
export class SafeWeakRef<T extends WeakKey> extends WeakRef<T> {
  constructor(target: T) {
    super(target);
  }
}
class SafeList<T> extends Array<T> {
  constructor() {
    super();
  }
}
copyMethods(Map.prototype, SafeMap.prototype);
copyMethods(WeakMap.prototype, SafeWeakMap.prototype);
copyMethods(WeakRef.prototype, SafeWeakRef.prototype);
copyMethods(Array.prototype, SafeList.prototype);

const RECENT_ENTRIES = 1024;

/** A map that starts again when it is full, so that it is no leak. */
export class RecentMap<K, V> extends SafeMap<K, V> {
  constructor() {
    super();
  }

  override set(key: K, value: V): this {
    if (this.size >= RECENT_ENTRIES) this.clear();
    return super.set(key, value);
  }
}

/** An empty array whose methods the app cannot replace. */
export function list<T>(): T[] {
  return new SafeList<T>();
}

export function isObject(value: unknown): value is object {
  return typeof value === 'function' || (typeof value === 'object' && value !== null);
}

const isPrototypeOf = uncurry(Object.prototype.isPrototypeOf);

/** Makes a test for instances of the interface `type` that runs no code of the app. */
export function instanceTest<T>(type: string): (value: unknown) => value is T {
  const prototype = scope[type]?.prototype;
  return (value): value is T => prototype !== undefined && isPrototypeOf(prototype, value);
}

/** Milliseconds since this context's time origin. */
export const now: () => number = scope.performance?.now.bind(scope.performance) ?? Date.now;

export const setTimer: (callback: () => void, ms: number) => number = scope.setTimeout?.bind(scope);
export const listen = methodOf('EventTarget', 'addEventListener');
