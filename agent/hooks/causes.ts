// Remembers which action last made each event possible on each object, as the annotations say.
import type { Cause } from '../core/edges';
import { isObject, now, SafeWeakMap, scope, type Untyped } from '../core/pristine';
import type { Path, Relation } from './table';

/** One use of a hooked member, from which the paths of its annotations start. */
export interface Call {
  self: Untyped;
  args: Untyped[];
  result: Untyped;
}

export interface Pending {
  relation: Relation;
  cause: Cause;
  /** When it was done, or for a brief relation when it last explained an event. */
  time: number;
  /** Whether it has explained an event that happens once for each action. */
  used: boolean;
  /** Whether it has taken the place of an earlier action. */
  repeated: boolean;
  older: Pending | undefined;
}

/** How long a brief relation waits for its first event, or between the events of a run. */
export const BRIEF_MS = 2000;

/** For each object, a list from the newest action to the oldest, with one for each relation. */
const pending = new SafeWeakMap<object, Pending>();
const explicit = new SafeWeakMap<Event, Cause>();
let lastInput = -1;

export function resolvePath(path: Path, call: Call): Untyped {
  const root = path[0];
  let value = call.self ?? scope;
  if (root === 'result') value = call.result;
  else if (root === 'global') value = scope;
  else if (root !== 'this') value = call.args[+root];
  for (let i = 1; i < path.length; i++) value = value?.[path[i]];
  return value;
}

/** Notes that `cause` may bring about the events of `relation` on `target`. */
export function expect(target: unknown, relation: Relation, cause: Cause): void {
  if (!isObject(target)) return;
  const older = pending.get(target);
  const newest: Pending = { relation, cause, time: now(), used: false, repeated: false, older };
  for (let item = newest; item.older; item = item.older) {
    if (item.older.relation !== relation) continue;
    item.older = item.older.older;
    newest.repeated = true;
    break;
  }
  pending.set(target, newest);
}

export function expectAll(relations: Relation[], call: Call, cause: Cause): void {
  for (let i = 0; i < relations.length; i++) {
    expect(resolvePath(relations[i].on, call), relations[i], cause);
  }
}

/** From here on, the user may be behind what a brief relation would explain. */
export function noteInput(): void {
  lastInput = now();
}

function explains({ relation, time }: Pending, type: string): boolean {
  if (relation.brief && (time < lastInput || now() - time > BRIEF_MS)) return false;
  const { types } = relation;
  for (let i = 0; i < types.length; i++) if (types[i] === type || types[i] === '*') return true;
  return false;
}

function firstFrom(item: Pending | undefined, type: string): Pending | undefined {
  while (item && !explains(item, type)) item = item.older;
  return item;
}

export function hasPending(target: object): boolean {
  return pending.has(target);
}

/** The newest action that explains an event of this type on `target`. */
export function findPending(target: object, type: string): Pending | undefined {
  let found = firstFrom(pending.get(target), type);
  if (!found) {
    found = firstFrom(pending.get(scope), type);
    if (!found?.relation.brief) return undefined;
  }
  if (found.relation.brief) found.time = now();
  return found;
}

/**
 * The actions that were all needed for an event of this type. That is the newest one, but an
 * element that loads only in a document needs both its source and its insertion.
 */
export function findCauses(target: object, type: string): Cause[] {
  const newest = findPending(target, type);
  if (!newest) return [];
  let other = newest.older;
  while (
    other &&
    !(explains(other, type) && other.relation.insertion !== newest.relation.insertion)
  ) {
    other = other.older;
  }
  return other ? [newest.cause, other.cause] : [newest.cause];
}

/** Names the cause of one DOM event, ahead of the app's listeners. */
export function setCause(event: Event, cause: Cause): void {
  explicit.set(event, cause);
}

export function causeSetFor(event: Event): Cause | undefined {
  return explicit.get(event);
}
