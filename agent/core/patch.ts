// The one way to patch a built-in. A replacement has the name, length and source of the original.
import {
  apply,
  bare,
  type Callable,
  defineProperty,
  getOwnPropertyDescriptor,
  NativeProxy,
  SafeMap,
  SafeWeakMap,
  setPrototypeOf,
  type Untyped,
} from './pristine';

export * from './pristine';

/** Stands in for a call of `original`. */
export type Around = (original: Callable, self: Untyped, args: Untyped[]) => unknown;
/** Stands in for `new original(...args)`, and passes `newTarget` on so that subclasses work. */
export type AroundNew = (original: Untyped, args: Untyped[], newTarget: Untyped) => object;

// Each entry of a weak map takes two long names in a heap snapshot, and there are thousands of patches.
const patches = new SafeMap<object, object>();
const laterOriginals = new SafeWeakMap<object, object>();
let originals: typeof patches | typeof laterOriginals = patches;

/** From now on, a replacement may be made for one object, and must go with it. */
export function endPatching(): void {
  originals = laterOriginals;
}

/** Makes `Function.prototype.toString` show `original` for `replacement`. */
export function disguise<T extends object>(replacement: T, original: object): T {
  originals.set(replacement, originalOf(original));
  return replacement;
}

/** The built-in that `value` stands in for, or else `value`. */
export function originalOf<T>(value: T): T {
  return (
    ((patches.get(value as object) ?? laterOriginals.get(value as object)) as T | undefined) ??
    value
  );
}

/** The handler of a proxy. It inherits nothing, so the app cannot add traps to it. */
class Trap {
  constructor(readonly apply: Around) {}
}
setPrototypeOf(Trap.prototype, null);

/** Gives `standIn` for many functions with one `around`, which then share their handler. */
export function standInsFor(around: Around): (original: Callable) => Callable {
  const trap = new Trap(around);
  return (original) => disguise(new NativeProxy(original, trap), original);
}

/** A function that is `original` in every way but that a call runs `around`. */
export function standIn(original: Callable, around: Around): Callable {
  return standInsFor(around)(original);
}

/** Replaces one function of an own property. Gives false if this browser has no such function. */
export function replace(
  owner: object | undefined,
  name: PropertyKey,
  part: 'value' | 'get' | 'set',
  make: (original: Callable) => Callable,
): boolean {
  const descriptor = owner && getOwnPropertyDescriptor(owner, name);
  if (!descriptor || typeof bare(descriptor)[part] !== 'function') return false;
  descriptor[part] = make(descriptor[part] as Callable);
  return defineProperty(owner!, name, descriptor);
}

export function patchMethod(owner: object | undefined, name: PropertyKey, around: Around): boolean {
  return replace(owner, name, 'value', (original) => standIn(original, around));
}

export function patchGetter(owner: object | undefined, name: PropertyKey, around: Around): boolean {
  return replace(owner, name, 'get', (original) => standIn(original, around));
}

export function patchSetter(owner: object | undefined, name: PropertyKey, around: Around): boolean {
  return replace(owner, name, 'set', (original) => standIn(original, around));
}

/**
 * Patches a static method for the calls whose first argument is `object`. Apps call these in hot
 * loops, where a plain function costs next to nothing, unlike a proxy.
 */
export function patchForOneObject(
  owner: object,
  name: string,
  object: object,
  around: Around,
): void {
  replace(owner, name, 'value', (original) => {
    const { [name]: method } = {
      [name](this: unknown, ...args: unknown[]): unknown {
        return args.length > 0 && args[0] === object
          ? around(original, this, args)
          : apply(original, this, args);
      },
    };
    defineProperty(method, 'length', { value: original.length });
    return disguise(method, original);
  });
}

/** Puts a proxy in the place of the class `owner[name]`, for its instances too. */
export function patchConstructor(owner: object, name: string, around: AroundNew): boolean {
  return replace(owner, name, 'value', (original) => {
    const proxy = disguise(new NativeProxy(original, bare({ construct: around })), original);
    if (original.prototype?.constructor === original) {
      defineProperty(original.prototype, 'constructor', bare({ value: proxy }));
    }
    return proxy;
  });
}

export function hidePatches(): void {
  patchMethod(Function.prototype, 'toString', (original, self, args) =>
    apply(original, originalOf(self), args),
  );
}
