// Finds out why the browser is calling a listener, and begins the listener's event.
import { startCause } from '../contexts/start';
import { actionOf, type Cause, Edge, edge } from '../core/edges';
import {
  beginEvent,
  ensureEvent,
  instantEvent,
  type Listeners,
  nestListener,
  onEventEnd,
  queuingEvent,
  runningEvent,
  type TracedEvent,
} from '../core/events';
import { type Callable, getterOf, instanceTest } from '../core/pristine';
import { records } from '../core/sink';
import { captureStack, DEFAULT_FRAMES } from '../core/stack';
import { stackWithinBudget } from '../core/stack-budget';
import { linkOfMessage } from '../messages/envelope';
import { causeSetFor, findCauses, setCause } from './causes';
import { installInput, isByUser } from './input';
import { labelOf, namesOf } from './labels';
import { table } from './table.generated';

/** A DOM event that the app's own code is dispatching, which all its listeners share. */
interface Dispatch extends Listeners {
  domEvent: Event;
  type: string;
  by: TracedEvent;
}

export const typeOf = getterOf('Event', 'type');
const targetOf = getterOf('Event', 'target');
const isElement = instanceTest('Element');
const isFetchEvent = instanceTest('FetchEvent');
const requestOf = getterOf('FetchEvent', 'request');
const urlOf = getterOf('Request', 'url');
const isConnected = getterOf('Node', 'isConnected');

const inputTypes: Record<string, boolean> = Object.create(null);
for (const type of table.input) inputTypes[type] = true;

let dispatch: Dispatch | undefined;

function kindOf(type: string): string {
  return type === 'message' ? 'message' : 'listener';
}

/** Describes the dispatch if the app's code is on the stack, or its microtasks are running. */
function findDispatch(event: Event, type: string, below: Callable): Dispatch | undefined {
  const { action } = namesOf(type);
  const outer = runningEvent();
  const stack = outer
    ? stackWithinBudget(outer.label, action, below, true)
    : captureStack(DEFAULT_FRAMES, below);
  if (stack === 0 && !queuingEvent()) return undefined;
  const by = ensureEvent();
  const label = labelOf(type, targetOf(event));
  const cause = actionOf(by.id, action, stack);
  return (dispatch = {
    isEvent: false,
    kind: kindOf(type),
    label,
    action: cause,
    id: 0,
    start: 0,
    event: undefined,
    isTimed: true,
    domEvent: event,
    type,
    by,
  });
}

/** The causes that hooks have left for an event of the browser's. */
function expectedCauses(event: Event, type: string): Cause[] {
  const cause = (type === 'message' && linkOfMessage(event)) || causeSetFor(event);
  return cause === undefined ? findCauses(targetOf(event), type) : [cause];
}

/** Explains an event of the browser's that no action of the app is known to have caused. */
function unexpectedCause(event: Event, type: string, label: string): Cause {
  const target = targetOf(event);
  if (inputTypes[type] || isByUser(event, type, target)) {
    const cause = actionOf(instantEvent('input', label, true), namesOf(type).action);
    setCause(event, cause);
    return cause;
  }
  const isOfParsedElement = isElement(target) && isConnected(target);
  return isOfParsedElement && (type === 'load' || type === 'error') ? startCause() : 0;
}

/** Begins the event of a listener that the browser calls with none of the app's code beneath. */
export function enterOutermost(event: Event, type: string, causes?: Cause[]): TracedEvent {
  const label = labelOf(type, targetOf(event));
  causes ??= event.isTrusted ? expectedCauses(event, type) : [];
  if (causes.length === 0 && event.isTrusted) causes = [unexpectedCause(event, type, label)];
  const listener = beginEvent(kindOf(type), label);
  for (let i = 0; i < causes.length; i++) edge(causes[i], listener.id, Edge.Trigger);
  if (isFetchEvent(event)) records.loaded(listener.id, urlOf(requestOf(event)));
  return listener;
}

/** `typeOf`, which is known already for all but the first listener of a dispatch. */
export function typeOfCalling(event: Event): string {
  return dispatch?.domEvent === event ? dispatch.type : typeOf(event);
}

/**
 * Begins a listener's event, and gives it or else its dispatch, if the app's code is beneath.
 * `registration` is the action that added the listener, and `below` its wrapper.
 */
export function enterListener(
  event: Event,
  type: string,
  registration: number,
  follows: boolean,
  below: Callable,
): TracedEvent | Listeners {
  const outer = runningEvent();
  let nested = dispatch;
  if (nested?.domEvent !== event || nested.by !== outer) {
    // An expected event is the common case, and needs no look at the stack.
    const causes = !outer && event.isTrusted ? expectedCauses(event, type) : undefined;
    nested = causes?.length ? undefined : findDispatch(event, type, below);
    if (!nested) {
      const listener = enterOutermost(event, type, causes);
      edge(registration, listener.id, Edge.Registration);
      return listener;
    }
  }
  nestListener(nested, registration, follows);
  return nested;
}

/** The app may dispatch one event again. */
export function forgetDispatch(): void {
  dispatch = undefined;
}

export function installDispatch(): void {
  onEventEnd(forgetDispatch);
  installInput();
}
