// Knows what the app's events still wait for, so that the leak finder need not wait a fixed time.
import { config } from '../core/config';
import { register } from '../core/control';
import { onEventBegin } from '../core/events';
import { apply, max, now, patchMethod, SafeMap, scope, type Untyped } from '../core/patch';

/** A timeout or an interval. */
export interface Timer {
  id: unknown;
  due: number;
  delay: number;
  repeats: boolean;
  /** How many timers, each set by the one before, led to it. */
  depth: number;
  /** The step of the loop that it was set in. */
  step: number;
}

/** A longer chain of timers is a loop in the background, which no step waits out. */
const LONGEST_CHAIN = 4;
/** Such a loop gets one turn if it is due this soon, since it may be what reads the input. */
const SOON_MS = 40;
/** A step waits for its own timers up to this long. */
const SHORT_MS = 100;
/** Or this long, where the next step would cancel them, as with a debounced save. */
const LONGEST_DEBOUNCE_MS = 1000;
/** A timeout of more than this is taken for a deadline, which comes once. */
const LONGEST_POLL_MS = 60_000;

const timers = new SafeMap<unknown, Timer>();
let step = 0;
let depth = 0;
let patience = SHORT_MS;
let wantsFrame = false;
/** The events that were neither timers nor animation frames. */
let otherEvents = 0;
let lastDrain = { step: 0, time: 0 };

/** To be called before the browser gets a callback of this kind. */
export function expectCallback(kind: string, member: string, delay: unknown): Timer | undefined {
  wantsFrame ||= kind === 'frame';
  if (kind !== 'timer' || !config.heap) return undefined;
  const ms = typeof delay === 'number' || typeof delay === 'string' ? max(+delay || 0, 0) : 0;
  return { id: 0, due: now() + ms, delay: ms, repeats: member === 'setInterval', depth, step };
}

export function noteTimerSet(timer: Timer, id: unknown): void {
  timers.set((timer.id = id), timer);
}

/** To be called once its event has begun. */
export function noteTimerFired(timer: Timer): void {
  depth = timer.depth + 1;
  if (timer.repeats) timer.due = now() + timer.delay;
  else timers.delete(timer.id);
}

function noteCleared(id: Untyped): void {
  const key = typeof id === 'string' ? +id : id;
  const timer = timers.get(key);
  if (timer && !isBackground(timer) && timer.step < step && timer.delay <= LONGEST_DEBOUNCE_MS)
    patience = max(patience, timer.delay);
  timers.delete(key);
}

function isBackground(timer: Timer): boolean {
  return timer.repeats || timer.depth >= LONGEST_CHAIN;
}

/** The milliseconds until the last of the chosen timers has fired; 0 if there is none. */
function timeUntil(isChosen: (timer: Timer, left: number) => boolean): number {
  const time = now();
  let wait = 0;
  timers.forEach((timer) => {
    if (isChosen(timer, timer.due - time)) wait = max(wait, timer.due - time, 1);
  });
  return wait;
}

/** What the step that has just been taken waits for. `isFirst` is false when asked again. */
function stepWaits(isFirst: boolean): object {
  const frame = isFirst && wantsFrame;
  if (frame) wantsFrame = false;
  const ms = timeUntil((timer) =>
    isBackground(timer) ? isFirst && timer.delay <= SOON_MS : timer.delay <= patience,
  );
  if (ms === 0) step++;
  return { ms, frame, events: otherEvents };
}

/**
 * What must have run before a measurement: timers that may yet let go of what the rounds made. With
 * `sweepers`, also loops that are older than the rounds just run, and that got no turn in them.
 */
function drainWaits({ mostMs, sweepers }: { mostMs: number; sweepers: boolean }): object {
  const since = lastDrain;
  const ms = timeUntil(
    (timer, left) =>
      left <= mostMs &&
      (!isBackground(timer) ||
        (sweepers && timer.step <= since.step && timer.due - timer.delay <= since.time)),
  );
  lastDrain = { step, time: now() };
  return { ms, events: otherEvents };
}

/** The longest delay of a timer that may be one of a series, in milliseconds. */
function slowestTick(): number {
  let slowest = 0;
  timers.forEach(({ repeats, delay }) => {
    if (repeats || delay <= LONGEST_POLL_MS) slowest = max(slowest, delay);
  });
  return slowest;
}

export function installPending(): void {
  if (!config.heap) return;
  onEventBegin((kind) => {
    if (kind === 'timer' || kind === 'frame') return;
    depth = 0;
    otherEvents++;
  });
  for (const name of ['clearTimeout', 'clearInterval']) {
    patchMethod(scope, name, (original, self, args) => {
      noteCleared(args[0]);
      return apply(original, self, args);
    });
  }
  register('pending.step', stepWaits);
  register('pending.drain', drainWaits);
  register('pending.slowest', slowestTick);
  register('pending.events', () => otherEvents);
}
