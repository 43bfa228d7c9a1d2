// Knows which event is running, and records events, actions and the edges between them.
//
// An event lasts through the microtasks that it queues, and no hook tells when those end. But the
// queue is first in, first out: a follower, queued as the event begins, runs just ahead of the
// event's microtasks and queues itself again. So it always marks whose microtasks come next, and
// when it has seen no sign of life for some turns, the event is over.
import { floor, list, now, SafeWeakMap } from './pristine';
import { contextKey, hookFailed, records } from './sink';
import { captureStack } from './stack';

export const enum Edge {
  Trigger,
  Registration,
  Join,
}

export interface TracedEvent {
  readonly id: number;
  readonly start: number;
  /** The event inside which this one was dispatched. */
  outer: TracedEvent | undefined;
  /** The id of the event that was waiting for this one, if it continues a promise. */
  waiter: number;
  /** Milliseconds for which it has been the running event. */
  spent: number;
  followers: number;
  /** Whether it has called the agent since a follower last looked. */
  active: boolean;
  marked: boolean;
  /** Whether it is known to have run an async function. */
  awaits: boolean;
}

/** An action, or the actions that a promise of several promises waited for. */
export type Origin = number | number[];

const ROOT_FLAG = 1;
const IDLE_TURNS = 12;

const switchHandlers = list<(event: number) => void>();
const endHandlers = list<(event: TracedEvent, end: number) => void>();
let lastId = 0;
let running: TracedEvent | undefined;
let runningSince = 0;
/** The event that queued the microtask that is running. */
let queuer: TracedEvent | undefined;
let enterUnhooked: () => void = () => beginEvent('unknown', '');

export const promiseOrigins = new SafeWeakMap<object, Origin>();

export function microseconds(ms: number): number {
  return floor(ms * 1000);
}

/** Calls `handler` with the id of the running event, before that changes or ends. */
export function onEventSwitch(handler: (event: number) => void): void {
  switchHandlers.push(handler);
}

/** Calls `handler` after an event that is not nested in another has ended. */
export function onEventEnd(handler: (event: TracedEvent, end: number) => void): void {
  endHandlers.push(handler);
}

/** Sets what begins an event when the app has entered by a way with no hook. */
export function onUnhookedEntry(begin: () => void): void {
  enterUnhooked = begin;
}

function switchTo(event: TracedEvent | undefined, time: number): void {
  if (running) {
    try {
      for (let i = 0; i < switchHandlers.length; i++) switchHandlers[i](running.id);
    } catch (error) {
      hookFailed('the end of an event', error);
    }
    running.spent += time - runningSince;
  }
  running = event;
  runningSince = time;
}

function writeEnd(event: TracedEvent, time: number): void {
  records.event_end(event.id, microseconds(time - event.start), microseconds(event.spent));
}

async function follow(event: TracedEvent): Promise<void> {
  event.followers++;
  for (let idle = 0; idle < IDLE_TURNS; idle++) {
    await undefined;
    queuer = event;
    if (running !== event) switchTo(event, now());
    if (event.active) idle = 0;
    event.active = false;
  }
  queuer = undefined;
  const time = now();
  switchTo(undefined, time);
  if (--event.followers > 0) return;
  writeEnd(event, time);
  for (let i = 0; i < endHandlers.length; i++) endHandlers[i](event, time);
}

function open(kind: string, label: string, isRoot: boolean, outer?: TracedEvent): TracedEvent {
  const start = now();
  const event: TracedEvent = {
    id: ++lastId,
    start,
    outer,
    waiter: 0,
    spent: 0,
    followers: 0,
    active: false,
    marked: false,
    awaits: false,
  };
  switchTo(event, start);
  records.event(event.id, kind, label, microseconds(start), isRoot ? ROOT_FLAG : 0);
  return event;
}

/** Begins an event that lasts until its microtasks have run. */
export function beginEvent(kind: string, label: string, isRoot = false): TracedEvent {
  const event = open(kind, label, isRoot);
  void follow(event);
  return event;
}

/** Begins the event of a callback, nested in the running event if there is one. */
export function enter(kind: string, label: string, isRoot = false): TracedEvent {
  return running ? open(kind, label, isRoot, running) : beginEvent(kind, label, isRoot);
}

/** To be called when the callback that `enter` announced has returned. */
export function leave(event: TracedEvent): void {
  if (!event.outer) return;
  const time = now();
  switchTo(event.outer, time);
  writeEnd(event, time);
}

/** Hands the rest of this turn of microtasks back, after `event` began in the middle of it. */
export function resumeQueuer(event: TracedEvent): void {
  if (running !== event || queuer === event) return;
  switchTo(queuer, now());
  if (queuer) void follow(queuer);
}

/** The running event, if the agent knows of one. */
export function runningEvent(): TracedEvent | undefined {
  return running;
}

/** In a microtask, the event that queued it, if that is known. */
export function queuingEvent(): TracedEvent | undefined {
  return queuer;
}

/** The running event. It begins one if the app has entered by a way with no hook. */
export function ensureEvent(): TracedEvent {
  if (!running) enterUnhooked();
  running!.active = true;
  return running!;
}

/** The id of `ensureEvent()`. */
export function currentEvent(): number {
  return ensureEvent().id;
}

/** Records that the event `event` did `name`, and gives the action's id. */
export function actionOf(event: number, name: string, stack: number): number {
  records.action(++lastId, event, name, stack);
  return lastId;
}

/** Records that the running event does `name` here, and gives the action's id. */
export function action(name: string): number {
  return actionOf(currentEvent(), name, captureStack(undefined, action));
}

/** Records an edge, unless its action is not known. */
export function edge(from: number | undefined, to: TracedEvent, kind: Edge): void {
  if (from) records.edge(from, to.id, kind);
}

/** Gives a number by which another context can name the action `from` as a cause. */
export function linkFrom(from: number): number {
  records.send(from, contextKey + from);
  return contextKey + from;
}

/** Makes an action `name` the cause of what waits for `promise`, and gives `promise` back. */
export function tracePromise<T extends object>(name: string, promise: T): T {
  promiseOrigins.set(promise, action(name));
  return promise;
}
