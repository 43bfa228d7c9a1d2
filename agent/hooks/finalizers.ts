// Makes the garbage collector the root cause of the callbacks of a FinalizationRegistry.
import { actionOf, type Cause, Edge, edge } from '../core/edges';
import { beginEvent, instantEvent, type TracedEvent } from '../core/events';

let collection: Cause = 0;
let lastFinalizer: TracedEvent | undefined;

/** The finalizers of one task share their root, and no event ends within a task's own code. */
export function enterFinalizer(label: string): TracedEvent {
  if (lastFinalizer?.end !== Infinity)
    collection = actionOf(instantEvent('gc', 'garbage collector', true), 'collect');
  lastFinalizer = beginEvent('observer', label);
  edge(collection, lastFinalizer.id, Edge.Trigger);
  return lastFinalizer;
}
