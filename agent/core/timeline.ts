// Remembers which event ran when, for actions that the agent hears of only afterwards.
import { Budget } from './budget';
import { isV8 } from './call-sites';
import { now } from './pristine';

const CAPACITY = 1 << 14;
const MOST_WAITS = 32;
const WAITS_PER_MS = 0.25;
/** What each event that could not wait takes from the budget, so that in a flood none does. */
const REFUSAL_COST = 0.02;
/** For a clock that stands still, as under virtual time. */
const MOST_POLLS = 5000;

const times = new Float64Array(CAPACITY);
const events = new Uint32Array(CAPACITY);
const resumes = new Uint8Array(CAPACITY);
let count = 0;
const waits = new Budget(MOST_WAITS, WAITS_PER_MS);

/**
 * The time at which an event begins. What happens in a tick of the clock that two events share
 * cannot be placed, so this waits out the tick in which the last one ran: 0.1 ms at most in Chromium.
 * That takes 2.5% of the time at most, and in a flood of events none waits.
 */
export function startTime(): number {
  const last = times[(count - 1) % CAPACITY];
  let time = now();
  if (time !== last || !isV8) return time;
  if (!waits.afford(time)) {
    waits.afford(time, REFUSAL_COST);
    return time;
  }
  for (let i = 0; i < MOST_POLLS && time === last; i++) time = now();
  return time;
}

/**
 * Notes that the event `event` runs from `time` on. 0 is none. With `hasRun`, it is taken up again,
 * which mostly is just its turn among the microtasks.
 */
export function noteSwitch(time: number, event: number, hasRun: boolean): void {
  resumes[count % CAPACITY] = +hasRun;
  times[count % CAPACITY] = time;
  events[count++ % CAPACITY] = event;
}

export interface EventAtTime {
  event: number;
  /** When it began to run. */
  since: number;
  /** False if the event began or ended in that tick of the clock, so it may just have missed it. */
  certain: boolean;
}

/**
 * The one event that ran at `time`, if there was just one. One that was only taken up again in that
 * tick does not count: Chromium has been seen to take longer than a tick to begin a request. A
 * machine that is fast enough not to could have the request put down to the event that came next.
 */
export function eventAt(time: number): EventAtTime | undefined {
  const found = { event: 0, since: time, certain: true };
  for (let i = count - 1; i >= 0 && i >= count - CAPACITY; i--) {
    const since = times[i % CAPACITY];
    if (since > time) continue;
    const event = isV8 && since === time && resumes[i % CAPACITY] ? 0 : events[i % CAPACITY];
    if (event !== 0 && found.event !== 0 && event !== found.event) return undefined;
    found.event ||= event;
    if (event !== 0) found.since = since;
    if (since < time) break;
    found.certain = false;
  }
  return found.event === 0 ? undefined : found;
}

/** The event that is running, or else the one that ran last. */
export function lastEventRun(): number {
  return events[(count - 1) % CAPACITY] || events[(count - 2) % CAPACITY];
}
