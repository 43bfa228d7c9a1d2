// Records uncaught errors and unhandled rejections in the events that they came from.
import { reportFailure } from '../contexts/workers';
import {
  type CallSite,
  isAgentSite,
  isAgentUrl,
  onErrorMade,
  parseShownSites,
  parseSites,
} from '../core/call-sites';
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
  patchGetter,
  patchMethod,
  instanceTest,
  isObject,
  SafeWeakMap,
  SafeWeakRef,
  scope,
  type Untyped,
} from '../core/patch';
import { flushEarly, records } from '../core/sink';
import { internSites } from '../core/stack';
import { makers, takeThrower } from './calls';
import { setCause } from './causes';

const LONGEST_MESSAGE = 2000;
const PLACE = ['filename', 'lineno', 'colno'];

const isErrorEvent = instanceTest<ErrorEvent>('ErrorEvent');
/** The values of PLACE, for events where the browser's are not the untraced ones. */
const places = new SafeWeakMap<Event, unknown[]>();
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

/** An error of a patched built-in is thrown at the agent's call. Untraced, it is at the app's. */
function notePlace(domEvent: ErrorEvent, site: CallSite | undefined): void {
  if (!site || !isAgentUrl(domEvent.filename)) return;
  places.set(domEvent, [
    site.getScriptNameOrSourceURL(),
    site.getLineNumber(),
    site.getColumnNumber(),
  ]);
}

/** Puts that place among the arguments of the handler `onerror`. */
export function correctErrorArguments(domEvent: Event, args: unknown[]): void {
  const place = places.get(domEvent);
  for (let i = 0; place && i < place.length; i++) args[1 + i] = place[i];
}

function onError(domEvent: Event): void {
  if (!isErrorEvent(domEvent)) return;
  reported = new SafeWeakRef(domEvent);
  if (!domEvent.isTrusted) return;
  const sites = parseShownSites(textOf(domEvent.error, 'stack'));
  notePlace(
    domEvent,
    sites.find((site) => site.getLineNumber() && !isAgentSite(site)),
  );
  const { filename, lineno, colno, message } = domEvent;
  const stack =
    internSites(sites) ||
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
  const stack = internSites(parseShownSites(textOf(reason, 'stack')));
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
  PLACE.forEach((name, i) =>
    patchGetter(
      scope.ErrorEvent?.prototype,
      name,
      (original, self, args) => places.get(self)?.[i] ?? apply(original, self, args),
    ),
  );
  patchMethod(NativePromise, 'reject', (original, self, args) =>
    noteMaker(apply(original, self, args)),
  );
}
