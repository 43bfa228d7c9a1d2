// Hooks the interfaces that the global object does not name, when their objects first turn up.
import { getPrototypeOf, isObject, methodOf, SafeMap } from '../core/pristine';

const tagOf = methodOf('Object', 'toString');
const waiting = new SafeMap<string, (prototype: object) => void>();

export function hookOnSight(type: string, install: (prototype: object) => void): void {
  waiting.set(`[object ${type}]`, install);
}

/** `value` has come from the browser, so looking at it runs no code of the app. */
export function hookObject(value: unknown): void {
  if (!isObject(value)) return;
  const tag = tagOf(value);
  const install = waiting.get(tag);
  if (!install) return;
  waiting.delete(tag);
  install(getPrototypeOf(value)!);
}
