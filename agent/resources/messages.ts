// Finds the resources that arrive in a message, when the app first reads it.
import {
  apply,
  getPrototypeOf,
  isArray,
  isObject,
  ownKeys,
  patchGetter,
  SafeMap,
  SafeWeakMap,
  scope,
  type Untyped,
} from '../core/patch';
import { guarded } from '../heap/pools';
import type { Kind } from './kinds';
import { adopt } from './objects';

/** Every message pays for the search, so it ends after this many values that are no resource. */
const MOST_VALUES = 64;
const MOST_DEPTH = 4;

const PLAIN = Object.prototype;
const kindsByPrototype = new SafeMap<object | null, Kind>();
const searched = new SafeWeakMap<object, true>();
let valuesLeft = 0;

/** `value` is a fresh clone, so it has no getters and is no proxy. */
function search(value: Untyped, depth: number): void {
  const prototype = isObject(value) ? getPrototypeOf(value) : null;
  const kind = kindsByPrototype.get(prototype);
  if (kind) return void adopt(kind, value);
  if (valuesLeft-- <= 0 || depth === MOST_DEPTH) return;
  if (isArray(value)) {
    for (let i = 0; i < value.length && valuesLeft > 0; i++) search(value[i], depth + 1);
  } else if (prototype === PLAIN) {
    const keys = ownKeys(value);
    for (let i = 0; i < keys.length && valuesLeft > 0; i++) search(value[keys[i]], depth + 1);
  }
}

const searchMessage = guarded('a message', (event: Event, data: object) => {
  if (!event.isTrusted || searched.has(event)) return;
  searched.set(event, true);
  valuesLeft = MOST_VALUES;
  search(data, 0);
});

export function installMessages(posted: Kind[]): void {
  for (const kind of posted) {
    kind.gauges.forEach(({ prototype }) => kindsByPrototype.set(prototype, kind));
  }
  patchGetter(scope.MessageEvent?.prototype, 'data', (original, event, args) => {
    const data = apply(original, event, args);
    if (isObject(data)) searchMessage(event, data);
    return data;
  });
}
