// Records actions and the edges from them to events, in this context or another.
import { contextKey, records } from './sink';

export const enum Edge {
  Trigger,
  Registration,
  Join,
}

/** The id of an action in this context, or a link to one in any context. 0 is none. */
export type Cause = number;

/** A link is a context's key plus an id, so it is far above any id. */
const LEAST_LINK = 2 ** 51;

let lastId = 0;

/** Events and actions share one rising count. */
export function nextId(): number {
  return ++lastId;
}

/** Records that the event `event` did `name`, and gives the action's id. */
export function actionOf(event: number, name: string, stack = 0): number {
  records.action(++lastId, event, name, stack);
  return lastId;
}

/** Records an edge to the event `to`, unless its cause is not known. */
export function edge(from: Cause | undefined, to: number, kind: Edge): void {
  if (!from) return;
  if (from >= LEAST_LINK) records.receive(from, to, kind);
  else records.edge(from, to, kind);
}

/** A link whose action some other context will name, with `records.send`. */
export function newLink(): Cause {
  return contextKey + nextId();
}

/** Gives a link by which another context can name `from` as a cause. */
export function linkFrom(from: Cause): Cause {
  if (from === 0 || from >= LEAST_LINK) return from;
  records.send(from, contextKey + from);
  return contextKey + from;
}
