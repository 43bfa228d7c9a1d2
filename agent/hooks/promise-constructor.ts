// Makes `Promise.prototype.constructor` an accessor, and shows the app the property that it expects.
//
// Hardened JavaScript checks that property, redefines it and freezes it. The accessor stays through
// all that, and acts as whatever the app believes to be there.
import {
  apply,
  bare,
  type Callable,
  defineProperty,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  hasOwn,
  NativePromise,
  ownKeys,
  patchForOneObject,
  type Untyped,
} from '../core/patch';
import { onFlush, warn } from '../core/sink';

const KEY = 'constructor';
const READERS = ['getOwnPropertyDescriptor', 'getOwnPropertyDescriptors'];
const WRITERS = ['defineProperty', 'defineProperties'];

const { prototype } = NativePromise;
const { create, isExtensible, isFrozen, preventExtensions } = Object;
const { set: assign } = Reflect;

let getter: Callable;
/** The property as the app last left it. */
let believed: PropertyDescriptor;
let value: unknown;
let appGetter: Callable | undefined;

/** What reading `constructor` from `promise` gives untraced. */
export function constructorOf(promise: object): unknown {
  return appGetter ? apply(appGetter, promise, []) : value;
}

function actual(key: PropertyKey): PropertyDescriptor | undefined {
  const property = getOwnPropertyDescriptor(prototype, key);
  return property && bare(property);
}

function shown(key: PropertyKey): PropertyDescriptor {
  const property = actual(key)!;
  if (property.get !== getter) return property;
  // `freeze` and `seal` have no hook, but leave their mark on the accessor.
  believed.configurable = property.configurable;
  if (hasOwn(believed, 'value') && isFrozen(prototype)) believed.writable = false;
  return believed;
}

function believe(property: PropertyDescriptor): void {
  believed = bare(property);
  ({ value, get: appGetter } = believed);
  const { enumerable, configurable } = believed;
  defineProperty(prototype, KEY, bare({ get: getter, set, enumerable, configurable }));
}

/** A copy of `Promise.prototype` as it would be untraced. */
function untracedCopy(): object {
  const copy = create(getPrototypeOf(prototype));
  const keys = ownKeys(prototype);
  for (let i = 0; i < keys.length; i++) defineProperty(copy, keys[i], shown(keys[i]));
  return isExtensible(prototype) ? copy : preventExtensions(copy);
}

function takeChanges(copy: object): void {
  const keys = ownKeys(copy);
  for (let i = 0; i < keys.length; i++) {
    const property = bare(getOwnPropertyDescriptor(copy, keys[i])!);
    if (keys[i] === KEY) believe(property);
    else defineProperty(prototype, keys[i], property);
  }
}

function set(this: object, assigned: unknown): void {
  const copy = untracedCopy();
  if (this !== prototype || !hasOwn(believed, 'value')) assign(copy, KEY, assigned, this);
  else if (assign(copy, KEY, assigned)) takeChanges(copy);
}

function read(original: Callable, self: unknown, args: Untyped[]): unknown {
  args[0] = untracedCopy();
  return apply(original, self, args);
}

function write(original: Callable, self: unknown, args: Untyped[]): unknown {
  const copy = (args[0] = untracedCopy());
  try {
    const result = apply(original, self, args);
    return result === copy ? prototype : result;
  } finally {
    takeChanges(copy);
  }
}

/** `get` sees each read, and gives `constructorOf(this)` to those of the app. */
export function hookConstructor(get: Callable): void {
  getter = get;
  believe(actual(KEY)!);
  for (const owner of [Object, Reflect]) {
    for (const name of READERS) patchForOneObject(owner, name, prototype, read);
    for (const name of WRITERS) patchForOneObject(owner, name, prototype, write);
  }
  onFlush(() => {
    if (actual(KEY)?.get !== getter)
      warn('the app removed Promise.prototype.constructor, so causes through promises are missing');
  });
}
