// Records uncaught errors and unhandled rejections in the events that they came from.
import { reportFailure } from '../contexts/workers';
import { onErrorMade, shownSites } from '../core/app-stacks';
import { parseSites } from '../core/call-sites';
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
  getterOf,
  methodOf,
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
import { correctPlace, installErrorPlaces, placeOf, placeText } from './error-places';

const LONGEST_MESSAGE = 2000;

const isErrorEvent = instanceTest<ErrorEvent>('ErrorEvent');
const errorOf = getterOf('ErrorEvent', 'error');
const messageOf = getterOf('ErrorEvent', 'message');
const promiseOf = getterOf('PromiseRejectionEvent', 'promise');
const reasonOf = getterOf('PromiseRejectionEvent', 'reason');
const slice = methodOf('String', 'slice');
const toText = String;

let reported: SafeWeakRef<Event> | undefined;

/** The error event that the browser dispatched last. */
export function errorBeingReported(): Event | undefined {
  return reported?.deref();
}

/** Anything can be thrown, and reading it can throw again. */
function textOf(thrown: unknown, key: 'name' | 'message' | 'stack'): string {
  if (!isObject(thrown)) return '';
  try {
    const value = (thrown as Untyped)[key];
    return typeof value === 'string' ? value : '';
  } catch {
    return '';
  }
}

function recordError(domEvent: Event, event: number, message: string, stack: number): number {
  records.error(event, slice(message, 0, LONGEST_MESSAGE), stack);
  const cause = actionOf(event, 'throw', stack);
  setCause(domEvent, cause);
  flushEarly();
  return cause;
}

function onError(domEvent: Event): void {
  if (!isErrorEvent(domEvent)) return;
  reported = new SafeWeakRef(domEvent);
  if (!domEvent.isTrusted) return;
  const error = errorOf(domEvent);
  const sites = shownSites(error, textOf(error, 'stack'));
  correctPlace(domEvent, sites);
  const place = placeOf(domEvent);
  const stack =
    internSites(sites) || internSites(parseSites(place[0] && `    at ${placeText(place)}`));
  const event = takeThrower() || currentEvent();
  reportFailure(recordError(domEvent, event, messageOf(domEvent), stack), domEvent);
}

/** The browser reports a rejection in a later task, so the event has to be found from its traces. */
function eventOfRejection(promise: object, reason: unknown): number {
  const origin = promiseOrigins.get(promise);
  const maker = isObject(reason) ? makers.get(reason) : undefined;
  if (maker && !origin) return maker;
  const event = instantEvent('promise', origin?.label ?? 'unhandled rejection', false);
  const causes = origin?.causes ?? [];
  for (let i = 0; i < causes.length; i++) edge(causes[i], event, Edge.Trigger);
  const caller = origin && causes.length === 0 ? origin.event : makers.get(promise);
  if (caller) edge(actionOf(caller, 'reject'), event, Edge.Trigger);
  return event;
}

function onRejection(domEvent: PromiseRejectionEvent): void {
  if (!domEvent.isTrusted) return;
  const reason = reasonOf(domEvent);
  const text = isObject(reason)
    ? `${textOf(reason, 'name')}: ${textOf(reason, 'message')}`
    : toText(reason);
  const stack = internSites(shownSites(reason, textOf(reason, 'stack')));
  recordError(
    domEvent,
    eventOfRejection(promiseOf(domEvent), reason),
    `Uncaught (in promise) ${text}`,
    stack,
  );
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
  installErrorPlaces();
  patchMethod(NativePromise, 'reject', (original, self, args) =>
    noteMaker(apply(original, self, args)),
  );
}
