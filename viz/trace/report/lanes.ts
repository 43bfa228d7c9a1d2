// What the timeline holds, and where: a lane for each context and a few for the network.
import { contexts, events, range, requests, texts, titleOf, toneOf, TONES } from './model';

export interface Lane {
  name: string;
  /** Events or requests. */
  items: number[];
  start(item: number): number;
  duration(item: number): number;
  title(item: number): string;
  /** The event that a click on the item chooses; negative if there is none. */
  event(item: number): number;
  /** An index into TONES. */
  tone(item: number): number;
}

export const AXIS_HEIGHT = 22;
export const LANE_HEIGHT = 26;
const NETWORK_ROWS = 3;
const SHORTEST_SPAN = 200;

const tones = Uint8Array.from(range(0, events.length), (event) => TONES.indexOf(toneOf(event)));

export const lanes: Lane[] = contexts.map((name) => ({
  name,
  items: [],
  start: events.start,
  duration: events.duration,
  title: titleOf,
  event: (event) => event,
  tone: (event) => tones[event],
}));
for (let event = 0; event < events.length; event++) lanes[events.context(event)].items.push(event);

/** Requests overlap, so each takes the first of a few rows that is free, or else the soonest free. */
function requestRows(): number[][] {
  const rows: number[][] = [];
  const ends: number[] = Array(NETWORK_ROWS).fill(0);
  const byStart = range(0, requests.length).sort((a, b) => requests.start(a) - requests.start(b));
  for (const request of byStart) {
    const start = requests.start(request);
    const soonest = Math.max(start, Math.min(...ends));
    const row = ends.findIndex((end) => end <= soonest);
    (rows[row] ??= []).push(request);
    ends[row] = Math.max(ends[row], start + requests.duration(request));
  }
  return rows;
}

requestRows().forEach((items, row) =>
  lanes.push({
    name: row ? '' : 'network',
    items,
    start: requests.start,
    duration: requests.duration,
    title: (request) => `${texts[requests.url(request)]} ${texts[requests.outcome(request)]}`,
    event: requests.event,
    tone: (request) => TONES.indexOf(requests.event(request) < 0 ? 'unknown' : 'plain'),
  }),
);

const endOf = (lane: Lane): number =>
  lane.items.reduce((end, item) => Math.max(end, lane.start(item) + lane.duration(item)), 0);
export const traceEnd = lanes.reduce((end, lane) => Math.max(end, endOf(lane)), SHORTEST_SPAN);

/** The stretch of time in view, and the pixels that it has. */
export const view = { from: 0, span: traceEnd, left: 0, width: 1, scroll: 0 };

export const xOf = (time: number): number =>
  view.left + ((time - view.from) / view.span) * view.width;
export const timeAt = (x: number): number => view.from + ((x - view.left) / view.width) * view.span;
export const yOf = (lane: number): number => AXIS_HEIGHT + lane * LANE_HEIGHT - view.scroll;

/** Keeps the time `fixed` at the share `at` of the width, as far as the trace allows. */
export function setView(fixed: number, at: number, span: number): void {
  const margin = traceEnd / 100;
  view.span = Math.max(SHORTEST_SPAN, Math.min(span, traceEnd + 2 * margin));
  view.from = Math.max(-margin, Math.min(fixed - at * view.span, traceEnd + margin - view.span));
}

/** The item under a point, or the nearest within a few pixels; the latest where they overlap. */
export function itemAt(x: number, y: number): { lane: Lane; item: number } | undefined {
  const lane =
    y > AXIS_HEIGHT && x >= view.left ? lanes[Math.floor((y - yOf(0)) / LANE_HEIGHT)] : undefined;
  let found;
  let nearest = 5;
  for (const item of lane?.items ?? []) {
    const start = lane!.start(item);
    const distance = Math.max(xOf(start) - x, x - xOf(start + lane!.duration(item)), 0);
    if (distance > nearest) continue;
    nearest = distance;
    found = { lane: lane!, item };
  }
  return found;
}
