// Knows which event is running, and records where events begin and end.
//
// An event lasts through the microtasks that it queues, and no hook tells when those end. But the
// queue is first in, first out: a follower, queued as the event begins, runs just ahead of the
// event's microtasks and queues itself again. So it always marks whose microtasks come next, and
// when it has seen no sign of life for some turns, the event is over.
import { RecordType } from 'generated/trace/records';
import { Budget } from './budget';
import { actionOf, type Cause, nextId } from './edges';
import { bare, type Callable, list, max, now, round, SafeWeakMap } from './pristine';
import { extendRecord, hookFailed, records } from './sink';
import { stackWithinBudget } from './stack-budget';
import { noteSwitch, startTime } from './timeline';

export class TracedEvent {
  readonly isEvent = true;
  /** Milliseconds for which it has been the running event. */
  spent = 0;
  /** How many followers and unreturned callbacks keep it from ending. */
  holds = 0;
  /** Whether it has called the agent since a follower last looked. */
  active = false;
  /** How many turns of microtasks may pass without a sign of life. */
  patience = IDLE_TURNS;
  marked = false;
  end = Infinity;
  /** Whether it is known to have run an async function. */
  awaits = false;
  /** The id of the event that was waiting for this one, if it continues a promise. */
  waiter = 0;

  constructor(
    readonly id: number,
    readonly label: string,
    readonly start: number,
    /** The event inside which this one was called. */
    readonly outer: TracedEvent | undefined,
  ) {}
}
bare(TracedEvent.prototype);

/** Where a promise of the browser's, or of several promises, came from. */
export interface Origin {
  label: string;
  /** The id of the event that asked for it. */
  event: number;
  causes: Cause[];
  joins: boolean;
}

const ROOT_FLAG = 1;
const NO_BYTES = new Uint8Array(0);
const IDLE_TURNS = 8;
/** Async functions return to their callers with no sign of life, a turn for each. */
const RETURN_TURNS = 24;
const LONG_FOLLOW_BURST = 1024;
const LONG_FOLLOWS_PER_MS = 1;
/** In a flood of dispatches, reading the clock would cost more than the listeners do. */
const TIMED_RUN_BURST = 1024;
const TIMED_RUNS_PER_MS = 4;

const switchHandlers = list<(event: number) => void>();
const nextSwitchHandlers = list<() => void>();
/** A bit for each of those that is due. */
let dueAtSwitch = 0;
const endHandlers = list<(event: TracedEvent) => void>();
let startHandler: ((event: TracedEvent | undefined) => void) | undefined;
let beginHandler: ((kind: string) => void) | undefined;
let running: TracedEvent | undefined;
let runningSince = 0;
/** The listeners of which one is running inside `running`, and has not called the agent yet. */
let silent: Listeners | undefined;
/** The event that queued the microtask that is running. */
let queuer: TracedEvent | undefined;
const longFollows = new Budget(LONG_FOLLOW_BURST, LONG_FOLLOWS_PER_MS);
const timedRuns = new Budget(TIMED_RUN_BURST, TIMED_RUNS_PER_MS);
let hasSeenReturns = false;
let enterUnhooked: () => unknown = () => beginEvent('unknown', '');

export const promiseOrigins = new SafeWeakMap<object, Origin>();

export function microseconds(ms: number): number {
  return round(ms * 1000);
}

/** Sets what is told when an event's code is about to run, and of none when that has stopped. */
export function onEventStart(handler: (event: TracedEvent | undefined) => void): void {
  startHandler = handler;
}

/** Sets what is told of each event that begins outside any other. */
export function onEventBegin(handler: (kind: string) => void): void {
  beginHandler = handler;
}

/** Calls `handler` with the id of the running event, before that changes or ends. */
export function onEventSwitch(handler: (event: number) => void): void {
  switchHandlers.push(handler);
}

/** Gives a way to have `handler` called once, before the running event next changes or ends. */
export function atNextSwitch(handler: () => void): () => void {
  const bit = 1 << (nextSwitchHandlers.push(handler) - 1);
  return () => void (dueAtSwitch |= bit);
}

/** Calls `handler` when the microtasks of an event have run out. */
export function onEventEnd(handler: (event: TracedEvent) => void): void {
  endHandlers.push(handler);
}

/** Sets what begins an event when the app has entered by a way with no hook. */
export function onUnhookedEntry(begin: () => unknown): void {
  enterUnhooked = begin;
}

function beforeSwitch(event: number): void {
  try {
    for (let i = 0; dueAtSwitch >>> i !== 0; i++) {
      if ((dueAtSwitch & (1 << i)) === 0) continue;
      dueAtSwitch ^= 1 << i;
      nextSwitchHandlers[i]();
    }
    for (let i = 0; i < switchHandlers.length; i++) switchHandlers[i](event);
  } catch (error) {
    hookFailed('the end of an event', error);
  }
}

/** `starts` is false when a follower switches: there may be no code of the event left to run. */
function switchTo(event: TracedEvent | undefined, time: number, starts: boolean): void {
  if (running) {
    if (dueAtSwitch !== 0 || switchHandlers.length > 0) beforeSwitch(running.id);
    running.spent += time - runningSince;
  }
  running = event;
  runningSince = time;
  noteSwitch(time, event ? event.id : 0, event !== undefined && event.holds > 0);
  startHandler?.(starts ? event : undefined);
}

/** Gives whether the event has ended. */
function release(event: TracedEvent, time: number): boolean {
  if (--event.holds > 0) return false;
  event.end = time;
  if (time > event.start)
    records.event_end(event.id, microseconds(time - event.start), microseconds(event.spent));
  return true;
}

/** In a flood of events that have never been silent for long, few wait for returns. */
function turnsToReturn(time: number): number {
  return hasSeenReturns || longFollows.afford(time) ? RETURN_TURNS : 0;
}

async function follow(event: TracedEvent): Promise<void> {
  event.holds++;
  let returnTurns = -1;
  for (let idle = 0; ; idle++) {
    if (idle >= event.patience) {
      if (event.awaits && returnTurns < 0) returnTurns = turnsToReturn(event.start);
      if (idle >= event.patience + returnTurns) break;
    }
    await undefined;
    // A listener that overflowed the stack may not have been left.
    silent = undefined;
    queuer = event;
    if (running !== event) switchTo(event, now(), false);
    if (event.active) {
      hasSeenReturns ||= idle >= IDLE_TURNS / 2;
      idle = 0;
    }
    event.active = false;
  }
  queuer = undefined;
  const time = now();
  switchTo(undefined, time, false);
  if (!release(event, time)) return;
  for (let i = 0; i < endHandlers.length; i++) endHandlers[i](event);
}

function open(
  kind: string,
  label: string,
  outer: TracedEvent | undefined,
  isRoot = false,
): TracedEvent {
  const event = new TracedEvent(nextId(), label, running ? now() : startTime(), outer);
  records.event(event.id, kind, label, microseconds(event.start), isRoot ? ROOT_FLAG : 0);
  switchTo(event, event.start, true);
  return event;
}

/** Records an event in which no code of the app runs, and gives its id. */
export function instantEvent(kind: string, label: string, isRoot: boolean): number {
  const id = nextId();
  records.event(id, kind, label, microseconds(now()), isRoot ? ROOT_FLAG : 0);
  return id;
}

/** Begins an event that lasts until its microtasks have run. */
export function beginEvent(kind: string, label: string, isRoot = false): TracedEvent {
  if (silent) wake(silent);
  beginHandler?.(kind);
  const event = open(kind, label, undefined, isRoot);
  void follow(event);
  return event;
}

/** Begins an event inside the running one, until `leave`. */
export function nestEvent(kind: string, label: string): TracedEvent {
  const event = open(kind, label, runningEvent());
  event.holds++;
  void follow(event);
  return event;
}

/** The listeners that one action of the running event has the browser call. */
export interface Listeners {
  isEvent: false;
  kind: string;
  label: string;
  action: number;
  /** Of the latest: its id or 0, when it began, and its event unless it has stayed silent. */
  id: number;
  start: number;
  event: TracedEvent | undefined;
  /** If not, the time of those that stay silent counts towards the outer event. */
  isTimed: boolean;
}

function wake(run: Listeners): TracedEvent {
  const event = (run.event = new TracedEvent(run.id, run.label, run.start, running));
  silent = undefined;
  switchTo(event, run.start, true);
  event.holds++;
  return event;
}

/**
 * Like `nestEvent`, with its edges. Listeners often do next to nothing. So each begins when the one
 * before it ended, those within one tick of the clock share a record, and one is no more than that
 * record until it calls the agent. Unless `follows` is set, its microtasks count towards the outer event.
 */
export function nestListener(run: Listeners, registration: number, follows: boolean): void {
  if (dueAtSwitch !== 0) beforeSwitch(running!.id);
  const id = nextId();
  const start = run.id === 0 ? now() : max(run.start, runningSince);
  if (run.id === 0) run.isTimed = timedRuns.afford(start);
  const isNext = id === run.id + 1 && start === run.start;
  if (!isNext || !extendRecord(RecordType.LISTENERS, registration)) {
    records.listeners(
      id,
      run.kind,
      run.label,
      microseconds(start),
      run.action,
      registration,
      NO_BYTES,
    );
  }
  run.id = id;
  run.start = start;
  run.event = undefined;
  silent = run;
  if (follows) void follow(wake(run));
  else if (startHandler || switchHandlers.length > 0) wake(run);
  else noteSwitch(start, id, false);
}

/** Once that listener has returned: its event, still to `leave`, unless nothing needs one. */
export function eventOfListener(run: Listeners, isNeeded: boolean): TracedEvent | undefined {
  if (silent !== run) return run.event;
  if (isNeeded || (run.isTimed && now() !== run.start)) return wake(run);
  silent = undefined;
  noteSwitch(run.start, running!.id, true);
  return undefined;
}

/** To be called when the callback for which an event began has returned. */
export function leave(event: TracedEvent): void {
  if (!event.outer) return;
  const time = now();
  switchTo(event.outer, time, true);
  if (!release(event, time)) void follow(event.outer);
}

/** Makes the event that queued this microtask the running one, if another has come between. */
export function resumeQueuer(): void {
  if (running === queuer) return startHandler?.(running);
  switchTo(queuer, now(), true);
  if (queuer) void follow(queuer);
}

/** The running event, if the agent knows of one. */
export function runningEvent(): TracedEvent | undefined {
  return silent ? wake(silent) : running;
}

/** In a microtask, the event that queued it, if that is known. */
export function queuingEvent(): TracedEvent | undefined {
  return queuer;
}

/** The running event. It begins one if the app has entered by a way with no hook. */
export function ensureEvent(): TracedEvent {
  if (!runningEvent()) enterUnhooked();
  running!.active = true;
  return running!;
}

/** The id of `ensureEvent()`. */
export function currentEvent(): number {
  return ensureEvent().id;
}

/** Records that the running event does `name`, with the stack outside the function `below`. */
export function action(name: string, below: Callable = action): number {
  const { id, label } = ensureEvent();
  return actionOf(id, name, stackWithinBudget(label, name, below));
}

/** Makes an action `name` the cause of what waits for `promise`, and gives `promise` back. */
export function tracePromise<T extends object>(name: string, promise: T, cause = action(name)): T {
  promiseOrigins.set(promise, {
    label: name,
    event: currentEvent(),
    causes: [cause],
    joins: false,
  });
  return promise;
}
