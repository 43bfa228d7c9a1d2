// Probes on a leak root itself. They change an object's prototype, so its identity stays.
import { addNote, isNoting, onFinish } from './notes';
import type { Untyped } from './spy';
import { keepRoot } from './steps';

const { getPrototypeOf, hasOwn } = Object;
const standIns = new WeakSet<object>();
let isHiding = false;

/** Libraries tell a plain object by its prototype, so they must not see ours. */
function hideStandIns(): void {
  if (isHiding) return;
  isHiding = true;
  const replacement = (object: unknown): object | null => {
    const prototype = getPrototypeOf(object);
    return standIns.has(prototype) ? getPrototypeOf(prototype) : prototype;
  };
  Reflect.set(Object, 'getPrototypeOf', replacement);
  onFinish(() => Reflect.set(Object, 'getPrototypeOf', getPrototypeOf));
}

function collectionStandIn(collection: Map<unknown, unknown> | Set<unknown>, leak: number): object {
  const prototype = getPrototypeOf(collection);
  const name = collection instanceof Map ? 'set' : 'add';
  const { has } = collection instanceof Map ? Map.prototype : Set.prototype;
  const holds = (key: unknown): boolean => Reflect.apply(has, collection, [key]);
  function value(this: unknown, ...args: unknown[]): unknown {
    const [key] = args;
    if (!holds(key)) addNote({ action: 'added', leak, isLive: () => holds(key) });
    return Reflect.apply(prototype[name], this, args);
  }
  return Object.create(prototype, { [name]: { value, writable: true, configurable: true } });
}

/** An assignment to a key that an object lacks goes up its prototype chain. */
function objectStandIn(object: Untyped, leak: number): object {
  let members: Set<unknown> | undefined;
  const isMember = (value: unknown): boolean =>
    (members ??= new Set(Array.from(object))).has(value);
  const lastAt = new Map<PropertyKey, object>();
  return new Proxy(Object.create(getPrototypeOf(object)), {
    set(target: object, key: PropertyKey, value: unknown, receiver: unknown): boolean {
      const turn = {};
      lastAt.set(key, turn);
      // An element may shift, so it is known by its value; but equal numbers are not one item, and a
      // count changes.
      const isLive = Array.isArray(object)
        ? (): boolean =>
            Object(value) === value
              ? isMember(value)
              : lastAt.get(key) === turn && (hasOwn(object, key) || isMember(value))
        : (): boolean => hasOwn(object, key);
      addNote({ action: 'added', leak, isLive });
      return Reflect.set(target, key, value, receiver);
    },
  });
}

/** Notes who adds to an array, a Map, a Set or any other object. */
export function watchObject(object: object, leak: number): void {
  keepRoot(object, leak);
  const prototype = getPrototypeOf(object);
  const isCollection = object instanceof Map || object instanceof Set;
  const standIn = isCollection ? collectionStandIn(object, leak) : objectStandIn(object, leak);
  if (!Reflect.setPrototypeOf(object, standIn)) return;
  standIns.add(standIn);
  hideStandIns();
  onFinish(() => Reflect.setPrototypeOf(object, prototype));
}

/** NaN for what has no size, such as the head of a list. */
function sizeOf(value: unknown): number {
  if (typeof value === 'string' || Array.isArray(value)) return value.length;
  if (value instanceof Map || value instanceof Set) return value.size;
  return value instanceof ArrayBuffer || ArrayBuffer.isView(value) ? value.byteLength : NaN;
}

/** Notes who replaces a property's value with one that is not known to be as small. */
export function watchProperty(object: object, name: string, leak: number): void {
  const descriptor = Object.getOwnPropertyDescriptor(object, name);
  if (!descriptor?.writable || !descriptor.configurable) return;
  let { value } = descriptor;
  const growths: { size: number; isLive: boolean }[] = [];
  function set(this: object, next: unknown): void {
    if (this !== object && Object.prototype.isPrototypeOf.call(object, this)) {
      Object.defineProperty(this, name, { ...descriptor, value: next });
      return;
    }
    const size = sizeOf(next);
    // A value that shrinks takes back the latest growth.
    while (growths.length > 0 && growths.at(-1)!.size > size) growths.pop()!.isLive = false;
    if (isNoting() && next !== value && !(size <= sizeOf(value))) {
      const growth = { size, isLive: true };
      growths.push(growth);
      addNote({ action: 'replaced', leak, isLive: () => growth.isLive });
    }
    value = next;
  }
  Object.defineProperty(object, name, { get: () => value, set });
  onFinish(() => {
    if (Object.getOwnPropertyDescriptor(object, name)?.set !== set) return;
    Reflect.defineProperty(object, name, { ...descriptor, value });
  });
}
