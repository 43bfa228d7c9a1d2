// Follows promises, with native `await`, and without replacing a promise or a callback.
//
// Both `await` and `then` read the promise's `constructor` just before they add their reaction. A
// getter there adds the agent's reaction first, which therefore runs just before the app's.
import type { Budget } from '../core/budget';
import { isAgentSite, isV8, type RawStack, readStack, takeStack } from '../core/call-sites';
import { actionOf, Edge, edge } from '../core/edges';
import {
  atNextSwitch,
  beginEvent,
  ensureEvent,
  type Origin,
  promiseOrigins,
  queuingEvent,
  resumeQueuer,
  runningEvent,
  type TracedEvent,
} from '../core/events';
import {
  apply,
  type Callable,
  list,
  methodOf,
  NativePromise,
  patchMethod,
  SafeWeakMap,
} from '../core/patch';
import { DEFAULT_FRAMES, internSites } from '../core/stack';
import { noteStack, waitBudgetOf } from '../core/stack-budget';
import { continuesCallee, WAIT_FRAMES } from './async-calls';
import { isPromise } from './calls';
import { noteWait } from './imports';
import { constructorOf, hookConstructor } from './promise-constructor';
import { hiddenCauses } from './settlers';

/** A `then` or an `await`. Most go on in their own event, and then nothing is recorded of them. */
interface Waiter {
  event: number;
  /** Kept until the event stops running, when it is clear that the action is needed. */
  promise: object | undefined;
  stack: RawStack | undefined;
  /** What has paid for its stack, or could not. */
  budget: Budget;
  action: number;
  /** The event in which it went on, if that was a new one. */
  continuation: TracedEvent | undefined;
}

/** A loop of `await` within one event stops paying for stacks after this many that were not needed. */
const UNNEEDED_STACKS = 200;

const promisePrototype = NativePromise.prototype;
const nativeThen = methodOf('Promise', 'then');
const includes = methodOf('String', 'includes');

const fresh = list<Waiter>();
let unneededStacks = 0;
let reacting = false;
let resolving = false;
let unwatched: unknown;
let intercept: ((promise: object) => void) | undefined;
let observers: SafeWeakMap<object, (value: unknown) => void> | undefined;

/** Adds a reaction of the agent's own. */
export function react(
  promise: object,
  fulfilled: (value: unknown) => void,
  rejected = fulfilled,
): void {
  reacting = true;
  try {
    nativeThen(promise, fulfilled, rejected);
  } catch {
    // It only inherits from Promise.prototype.
  } finally {
    reacting = false;
  }
}

/** Shows `observer` the promise's value if the app waits for it. An earlier reaction would hide a rejection. */
export function observeResult(promise: object, observer: (value: unknown) => void): void {
  (observers ??= new SafeWeakMap()).set(promise, observer);
}

function startObserver(promise: object): void {
  const observer = observers!.get(promise);
  if (!observer) return;
  observers!.delete(promise);
  react(promise, observer, () => {});
}

/** `await quietly(promise)` is a wait of the agent's own, of which nothing is recorded. */
export function quietly<T>(promise: T): T {
  if (isPromise(promise)) unwatched = promise;
  return promise;
}

/** Runs `body`, and gives `handler` the promises that are waited for meanwhile. */
export function interceptWaiters<T>(handler: (promise: object) => void, body: () => T): T {
  const before = intercept;
  intercept = handler;
  try {
    return body();
  } finally {
    intercept = before;
  }
}

function recordWaiter(waiter: Waiter): void {
  const { promise, stack } = waiter;
  if (!promise) return;
  const origin = promiseOrigins.get(promise);
  if (!origin || origin.joins) noteWait(waiter.event);
  if (origin?.event !== waiter.event || stack) {
    const sites = stack ? readStack(stack) : [];
    const isThen = sites.length > 0 && includes(`${sites[0].getFunctionName()}`, 'then');
    const id = internSites(sites);
    noteStack(waiter.budget, stack && id);
    waiter.action = actionOf(waiter.event, isThen ? 'then' : 'await', id);
  }
  waiter.promise = waiter.stack = undefined;
  // The app's reaction has been added by now, so this one runs just after it.
  react(promise, () => {
    if (waiter.continuation && waiter.continuation === runningEvent()) resumeQueuer();
  });
}

function recordFreshWaiters(): void {
  unneededStacks = 0;
  if (fresh.length === 0) return;
  fresh.forEach(recordWaiter);
  fresh.length = 0;
}

const recordAtSwitch = atNextSwitch(recordFreshWaiters);

/** Goes on in the event that settled the promise, if that has the waiter's causes anyway. */
function continueInSettler(waiter: Waiter, settler: TracedEvent): boolean {
  if (settler.marked || (settler.id !== waiter.event && settler.waiter !== waiter.event))
    return false;
  if (waiter.stack) unneededStacks++;
  waiter.promise = waiter.stack = undefined;
  while (fresh.length > 0 && !fresh[fresh.length - 1].promise) fresh.pop();
  resumeQueuer();
  settler.active = settler.awaits = true;
  return true;
}

function proceed(
  waiter: Waiter,
  promise: object,
  origin: Origin | undefined,
  outcome: unknown,
): void {
  const settler = queuingEvent();
  let causes = origin?.causes ?? [];
  if (causes.length === 0 && settler && continueInSettler(waiter, settler)) return;

  if (!settler && !origin) causes = hiddenCauses(promise, outcome, waiter.event, waiter.action);
  const event = (waiter.continuation = beginEvent('promise', origin?.label ?? ''));
  event.waiter = waiter.event;
  event.awaits = true;
  for (let i = 0; i < causes.length; i++) {
    edge(causes[i], event.id, origin?.joins ? Edge.Join : Edge.Trigger);
  }
  if (causes.length > 0 && causes[causes.length - 1] === waiter.action) return;
  // A waiter that came last, to a promise that had settled already, is what made this happen.
  const cameLast = settler && settler.id <= waiter.event;
  edge(waiter.action, event.id, cameLast ? Edge.Trigger : Edge.Registration);
  if (settler && !cameLast && !(origin?.joins && causes.length > 0)) {
    edge(actionOf(settler.id, 'resolve'), event.id, Edge.Trigger);
  }
}

/** Makes what is about to wait for `promise` go on in an event with the right causes. */
export function watch(promise: object, below: Callable): void {
  const { id: event, label, start } = ensureEvent();
  recordAtSwitch();
  const origin = promiseOrigins.get(promise);
  const isOwn = origin?.event === event;
  const frames = isOwn ? WAIT_FRAMES : DEFAULT_FRAMES;
  const budget = waitBudgetOf(label);
  const takes = unneededStacks < UNNEEDED_STACKS && budget.afford(start);
  const taken = takes ? takeStack(frames, below) : undefined;
  if (continuesCallee(taken, !origin)) return void unneededStacks++;
  const stack = isOwn ? undefined : taken;
  const waiter: Waiter = { event, promise, stack, budget, action: 0, continuation: undefined };
  fresh.push(waiter);
  react(promise, (outcome) => proceed(waiter, promise, origin, outcome));
}

/** The agent and the engine wait for promises too, and must not begin events by that. */
function isAppWaiting(below: Callable): boolean {
  const sites = readStack(takeStack(DEFAULT_FRAMES, below));
  for (let i = 0; i < sites.length; i++) {
    if (!sites[i].getLineNumber()) continue;
    if (!isAgentSite(sites[i])) return true;
    // Only V8 leaves out the frames up to `below`.
    if (isV8) break;
  }
  return false;
}

function readConstructor(this: object): unknown {
  // With no constructor, `then` does not look for a species, which the app may have changed.
  if (reacting) return undefined;
  if (resolving || this === promisePrototype) return constructorOf(this);
  if (observers) startObserver(this);
  if (this === unwatched) {
    unwatched = undefined;
    return NativePromise;
  }
  if (intercept) intercept(this);
  else if (runningEvent() || isAppWaiting(readConstructor)) watch(this, readConstructor);
  return constructorOf(this);
}

export function installPromises(): void {
  hookConstructor(readConstructor);
  // This reads the constructor too, but adds no reaction: one of ours would hide a rejection.
  patchMethod(NativePromise, 'resolve', (original, self, args) => {
    const before = resolving;
    resolving = true;
    try {
      return apply(original, self, args);
    } finally {
      resolving = before;
    }
  });
}
