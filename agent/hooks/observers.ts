// Finds out why the browser is calling an observer, or a finalizer, while no code of the app runs.
import { startCause } from '../contexts/start';
import { actionOf, type Cause, Edge, edge } from '../core/edges';
import { beginEvent, instantEvent, type TracedEvent } from '../core/events';
import { isObject, type Untyped } from '../core/pristine';
import { findPending } from './causes';
import { isParsing, unhookedTask } from './entry';
import { editBehind } from './input';
import { entryCauses } from './marks';

let collection: Cause = 0;
let lastFinalizer: TracedEvent | undefined;

/** The finalizers of one task share their root: no event ends until that task's microtasks run. */
function collectionBehind(): Cause {
  if (lastFinalizer?.end !== Infinity)
    collection = actionOf(instantEvent('gc', 'garbage collector', true), 'collect');
  return collection;
}

function mutatorBehind(mutations: MutationRecord[]): Cause {
  const task = unhookedTask();
  if (task) return actionOf(task.id, 'MutationObserver');
  return editBehind(mutations) || (isParsing() ? startCause() : 0);
}

/** `type` is the observer's interface, and `entries` is what it is given. */
export function beginObserver(type: string, label: string, entries: Untyped): TracedEvent {
  const isFinalizer = type === 'FinalizationRegistry';
  let cause = 0;
  if (isFinalizer) cause = collectionBehind();
  else if (type === 'MutationObserver') cause = mutatorBehind(entries);
  const event = beginEvent('observer', label);
  edge(cause, event.id, Edge.Trigger);
  if (isFinalizer) lastFinalizer = event;
  return event;
}

/** Most observers report once on being asked to observe. Why they report later is not known. */
export function explainObserver(
  event: TracedEvent,
  type: string,
  observer: unknown,
  entries: unknown,
): void {
  const reported = entryCauses(entries);
  reported.forEach((cause) => edge(cause, event.id, Edge.Trigger));
  const observe = isObject(observer) ? findPending(observer, 'call') : undefined;
  if (!observe || (observe.used && observe.repeated)) return;
  const isFirstReport =
    !observe.used && !event.outer && reported.length === 0 && type !== 'MutationObserver';
  edge(observe.cause, event.id, isFirstReport ? Edge.Trigger : Edge.Registration);
  observe.used = true;
}
