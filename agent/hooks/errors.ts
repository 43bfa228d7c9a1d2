// Records uncaught errors and unhandled rejections in the events that they came from.
import { reportFailure } from '../contexts/workers';
import { onErrorMade, parseSites } from '../core/call-sites';
import { listenFirst } from '../core/context';
import { actionOf, Edge, edge } from '../core/edges';
import {
  currentEvent,
  instantEvent,
  onEventEnd,
  promiseOrigins,
  runningEvent,
} from '../core/events';
import {
  apply,
  NativePromise,
  patchMethod,
  instanceTest,
  isObject,
  SafeWeakRef,
  type Untyped,
} from '../core/patch';
import { flushEarly, records } from '../core/sink';
import { internSites } from '../core/stack';
import { makers, takeThrower } from './calls';
import { setCause } from './causes';

const LONGEST_MESSAGE = 2000;

const isErrorEvent = instanceTest<ErrorEvent>('ErrorEvent');
let reported: SafeWeakRef<Event> | undefined;

/** The error event that the browser dispatched last. */
export function errorBeingReported(): Event | undefined {
  return reported?.deref();
}

/** Anything can be thrown, and reading it can throw again. */
function textOf(thrown: Untyped, key: 'name' | 'message' | 'stack'): string {
  try {
    const value = thrown[key];
    return typeof value === 'string' ? value : '';
  } catch {
    return '';
  }
}

function recordError(domEvent: Event, event: number, message: string, stack: number): number {
  records.error(event, message.slice(0, LONGEST_MESSAGE), stack);
  const cause = actionOf(event, 'throw', stack);
  setCause(domEvent, cause);
  flushEarly();
  return cause;
}

function onError(domEvent: Event): void {
  if (!isErrorEvent(domEvent)) return;
  reported = new SafeWeakRef(domEvent);
  if (!domEvent.isTrusted) return;
  const { error, filename, lineno, colno, message } = domEvent;
  const stack =
    internSites(parseSites(textOf(error, 'stack'))) ||
    internSites(parseSites(filename && `    at ${filename}:${lineno}:${colno}`));
  reportFailure(recordError(domEvent, takeThrower() || currentEvent(), message, stack));
}

/** The browser reports a rejection in a later task, so the event has to be found from its traces. */
function eventOfRejection({ promise, reason }: PromiseRejectionEvent): number {
  const origin = promiseOrigins.get(promise);
  const maker = isObject(reason) ? makers.get(reason) : undefined;
  if (maker && !origin) return maker;
  const event = instantEvent('promise', origin?.label ?? 'unhandled rejection', false);
  origin?.causes.forEach((cause) => edge(cause, event, Edge.Trigger));
  const caller = origin?.causes.length === 0 ? origin.event : makers.get(promise);
  if (caller) edge(actionOf(caller, 'reject'), event, Edge.Trigger);
  return event;
}

function onRejection(domEvent: PromiseRejectionEvent): void {
  if (!domEvent.isTrusted) return;
  const { reason } = domEvent;
  const text = isObject(reason)
    ? `${textOf(reason, 'name')}: ${textOf(reason, 'message')}`
    : String(reason);
  const stack = internSites(parseSites(textOf(reason, 'stack')));
  recordError(domEvent, eventOfRejection(domEvent), `Uncaught (in promise) ${text}`, stack);
}

function noteMaker(made: object): object {
  const event = runningEvent();
  if (event) makers.set(made, event.id);
  return made;
}

export function installErrors(): void {
  listenFirst('error', onError);
  listenFirst('unhandledrejection', onRejection);
  onEventEnd(takeThrower);
  onErrorMade(noteMaker);
  patchMethod(NativePromise, 'reject', (original, self, args) =>
    noteMaker(apply(original, self, args)),
  );
}
