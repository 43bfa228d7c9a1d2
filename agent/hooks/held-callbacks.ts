// Lists, weakly, the callbacks that the app has given to the browser. The leak finder goes through
// them to the variables of their closures, to which nothing else may lead.
import { config } from '../core/config';
import { register } from '../core/control';
import { list, SafeWeakMap, SafeWeakRef } from '../core/pristine';

const FEW = 256;

const listed = new SafeWeakMap<object, boolean>();
let references = list<SafeWeakRef<object>>();
let pruneAt = FEW;

function prune(): object[] {
  const all = references;
  const live = list<object>();
  references = list();
  for (let i = 0; i < all.length; i++) {
    const callback = all[i].deref();
    if (!callback) continue;
    live[live.length] = callback;
    references[references.length] = all[i];
  }
  pruneAt = FEW + 2 * live.length;
  return live;
}

export function listCallback(callback: object): void {
  if (!config.heap || listed.get(callback)) return;
  listed.set(callback, true);
  references[references.length] = new SafeWeakRef(callback);
  if (references.length >= pruneAt) prune();
}

register('callbacks', prune);
