// Remembers which event ran when, for actions that the agent hears of only afterwards.

const CAPACITY = 1 << 14;

const times = new Float64Array(CAPACITY);
const events = new Uint32Array(CAPACITY);
let count = 0;

/** Notes that the event `event` runs from `time` on. 0 is none. */
export function noteSwitch(time: number, event: number): void {
  times[count % CAPACITY] = time;
  events[count++ % CAPACITY] = event;
}

export interface Sighting {
  event: number;
  /** False if the event began or ended in that tick of the clock, so it may just have missed it. */
  certain: boolean;
}

/** The one event that ran at `time`, if there was just one. */
export function eventAt(time: number): Sighting | undefined {
  const found = { event: 0, certain: true };
  for (let i = count - 1; i >= 0 && i >= count - CAPACITY; i--) {
    const since = times[i % CAPACITY];
    if (since > time) continue;
    const event = events[i % CAPACITY];
    if (event !== 0 && found.event !== 0 && event !== found.event) return undefined;
    found.event ||= event;
    if (since < time) break;
    found.certain = false;
  }
  return found.event === 0 ? undefined : found;
}

/** The event that is running, or else the one that ran last. */
export function lastEventRun(): number {
  return events[(count - 1) % CAPACITY] || events[(count - 2) % CAPACITY];
}
