// Built-ins as they were before the app ran, since the app may replace any of them.

/* eslint-disable @typescript-eslint/no-explicit-any -- built-ins take and give anything */
export type Callable = (this: any, ...args: any[]) => any;
export type Untyped = any;
/* eslint-enable @typescript-eslint/no-explicit-any */

export const scope: Untyped = globalThis;
export const { apply, construct, defineProperty, getOwnPropertyDescriptor } = Reflect;
export const { getPrototypeOf, setPrototypeOf, ownKeys } = Reflect;
export const { isArray } = Array;
export const { hasOwn } = Object;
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

/** The getter of an own property, uncurried. */
export function getter(owner: object | undefined, name: PropertyKey): Callable {
  return uncurry(owner && getOwnPropertyDescriptor(owner, name)?.get);
}

/** The getter of the attribute `name` of the interface `type`, uncurried. */
export function getterOf(type: string, name: string): Callable {
  return getter(scope[type]?.prototype, name);
}

const typedArrays = getPrototypeOf(Uint8Array.prototype)!;
export const bufferOf = getter(typedArrays, 'buffer');
export const offsetOf = getter(typedArrays, 'byteOffset');
export const sizeOf = getter(typedArrays, 'byteLength');

function copyMethods(from: object, to: object): void {
  for (const key of ownKeys(from)) {
    if (!hasOwn(to, key)) defineProperty(to, key, getOwnPropertyDescriptor(from, key)!);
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

  /** The engine's own is slow for all but plain arrays. */
  override push(...items: T[]): number {
    for (let i = 0; i < items.length; i++) this[this.length] = items[i];
    return this.length;
  }
}
copyMethods(Map.prototype, SafeMap.prototype);
copyMethods(WeakMap.prototype, SafeWeakMap.prototype);
copyMethods(WeakRef.prototype, SafeWeakRef.prototype);
copyMethods(Array.prototype, SafeList.prototype);
// A store past the end would run a setter of that index on a prototype, and `filter` asks for a species.
setPrototypeOf(SafeList.prototype, null);
defineProperty(SafeList, Symbol.species, { value: SafeList });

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

/** An empty array that inherits nothing which the app can change. */
export function list<T>(): T[] {
  return new SafeList<T>();
}

/** `args[index]`, without looking at the prototypes for one that is missing. */
export function argument(args: Untyped[], index: number): Untyped {
  return index < args.length ? args[index] : undefined;
}

/** Takes the prototype off `object`, so that the app has no say in the properties that it lacks. */
export function bare<T extends object>(object: T): T {
  setPrototypeOf(object, null);
  return object;
}

export function isObject(value: unknown): value is object {
  return typeof value === 'function' || (typeof value === 'object' && value !== null);
}

/** The value of an own data property. */
export function ownValue(object: object, key: PropertyKey): unknown {
  const property = getOwnPropertyDescriptor(object, key);
  return property && hasOwn(property, 'value') ? property.value : undefined;
}

const isPrototypeOf = uncurry(Object.prototype.isPrototypeOf);

/** Makes a test for instances of the interface `type` that runs no code of the app. */
export function instanceTest<T>(type: string): (value: unknown) => value is T {
  const prototype = scope[type]?.prototype;
  return (value): value is T => prototype !== undefined && isPrototypeOf(prototype, value);
}

/** Milliseconds since this context's time origin. */
export const now: () => number = scope.performance?.now.bind(scope.performance) ?? Date.now;

export const listen = methodOf('EventTarget', 'addEventListener');
