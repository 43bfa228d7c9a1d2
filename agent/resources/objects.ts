// Resources that an object stands for, and that go when it is released or collected.
import { currentEvent } from '../core/events';
import { isArray, isObject, list, SafeWeakMap } from '../core/pristine';
import { captureStack } from '../core/stack';
import { currentRound, guarded } from '../heap/pools';
import { callbackObservers } from '../hooks/callbacks';
import { observeResult } from '../hooks/promises';
import { type Birth, type Item, itemOf } from './items';
import type { Kind } from './kinds';
import type { AfterCall } from './members';
import { compilePath, type Reader } from './readers';
import type { Acquisition } from './table';

/** The item that each extension is part of. */
const extended = new SafeWeakMap<object, Item>();

export function noteExtension(extension: object, of: unknown): void {
  const item = itemOf(of);
  if (item) extended.set(extension, item);
}

/** The item that owns what a method of `self` makes. */
export function ownerAt(self: object): Item | undefined {
  return itemOf(self) ?? extended.get(self);
}

/**
 * Counts `value` if it is of this kind and is not counted yet. What an extension makes is taken on
 * trust, since the global object has no name for its interface.
 */
export function adopt(kind: Kind, value: unknown, birth?: Birth, maker?: object): Item | undefined {
  if (!isObject(value) || itemOf(value)) return undefined;
  const gauge = kind.gaugeOf(value);
  if (!gauge && !extended.has(maker!)) return undefined;
  const item = kind.add(birth ?? kind.birth());
  item.standFor(value, gauge);
  const owner = kind.row.owned && maker && ownerAt(maker);
  if (owner) item.belongTo(owner);
  return item;
}

function adoptParts(kind: Kind, readers: Reader[], result: object, birth: Birth): void {
  readers.forEach((read) => {
    const part = read(result);
    if (!isArray(part)) adopt(kind, part, birth);
    else for (let i = 0; i < part.length; i++) adopt(kind, part[i], birth);
  });
}

function share(item: Item | undefined, source: Item | undefined): void {
  if (item && source?.pool === item.pool) item.backing = source.backing ??= {};
}

export function acquiresObject(kind: Kind, { promise, via, shares }: Acquisition): AfterCall {
  const readers = list<Reader>();
  via?.paths.forEach((path) => readers.push(compilePath(path, via.type)));
  const take = (result: unknown, birth?: Birth, maker?: object): Item | undefined => {
    if (!via) return adopt(kind, result, birth, maker);
    adoptParts(kind, readers, result as object, birth ?? kind.birth());
    return undefined;
  };
  if (promise) {
    const takeLater = guarded(kind.row.title, take);
    const observerFor = (birth: Birth) => (value: unknown) => takeLater(value, birth);
    return (result) => observeResult(result, observerFor(kind.birth()));
  }
  return (result, self, args) => {
    const item = take(result, undefined, self);
    if (shares !== undefined) share(item, itemOf(shares === 'this' ? self : args[shares]));
  };
}

/** No code of the app is running when a callback is called, so the stack is the one that gave it. */
export function countOutputs(member: string, kind: Kind): void {
  const take = guarded(kind.row.title, (value: unknown, stack: number) => {
    if (kind.gaugeOf(value))
      adopt(kind, value, { round: currentRound(), place: { event: currentEvent(), stack } });
  });
  callbackObservers.set(member, () => {
    const stack = captureStack();
    return (value) => take(value, stack);
  });
}
