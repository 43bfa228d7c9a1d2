// The graph that data.c packs into the page, and the questions that the views ask of it.

interface Packed {
  events: number[];
  edges: number[];
  notes: number[];
  requests: number[];
  contexts: number[];
  texts: string[];
}

export const enum EdgeKind {
  Trigger,
  Registration,
  Join,
}

export const enum NoteKind {
  Mark,
  Error,
  Export,
  Import,
}

/** What decides an event's colour. A later one hides an earlier on the same pixel. */
export const TONES = ['plain', 'wasm', 'unknown', 'root', 'error'] as const;
type Tone = (typeof TONES)[number];

const CAUSE_UNKNOWN = -1;
const CAUSE_ROOT = -2;
const LEAST_TURNS = 3;

const contentsOf = (id: string): string => document.getElementById(id)!.textContent;
const packed = JSON.parse(contentsOf('graph')) as Packed;

/** Splits rows of numbers into a function for each column. */
function columns<Name extends string>(
  rows: number[],
  ...names: Name[]
): Record<Name, (row: number) => number> & { length: number } {
  const readers = names.map((name, at) => [name, (row: number) => rows[row * names.length + at]]);
  return { ...Object.fromEntries(readers), length: rows.length / names.length };
}

/** Shows the characters that would be invisible, or would turn the text around. */
function visible(text: string): string {
  return text.replace(/(?!\n)[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, (character) => {
    const code = character.charCodeAt(0);
    return code < 0x100 ? `\\x${code.toString(16).padStart(2, '0')}` : `\\u${code.toString(16)}`;
  });
}

export const texts = packed.texts.map(visible);
export const contexts = packed.contexts.map((text) => texts[text]);
export const stackMarkup = contentsOf('stacks').split('\f');
export const events = columns(
  packed.events,
  ...(['start', 'duration', 'context', 'kind', 'title'] as const),
  ...(['cause', 'likeness', 'edgesEnd', 'notesEnd'] as const),
);
export const edges = columns(packed.edges, 'from', 'kind', 'action', 'stack');
export const notes = columns(packed.notes, 'kind', 'name', 'count', 'detail');
export const requests = columns(packed.requests, 'start', 'duration', 'event', 'url', 'outcome');

export function range(first: number, end: number): number[] {
  const numbers: number[] = [];
  for (let number = first; number < end; number++) numbers.push(number);
  return numbers;
}

export const titleOf = (event: number): string => texts[events.title(event)];
export const isRoot = (event: number): boolean => events.cause(event) === CAUSE_ROOT;
export const edgesOf = (event: number): number[] =>
  range(event ? events.edgesEnd(event - 1) : 0, events.edgesEnd(event));
export const notesOf = (event: number): number[] =>
  range(event ? events.notesEnd(event - 1) : 0, events.notesEnd(event));
export const requestsOf = (event: number): number[] =>
  range(0, requests.length).filter((request) => requests.event(request) === event);

/** The event that best explains `event`, if there is one. */
export function causeOf(event: number): number | undefined {
  const edge = events.cause(event);
  return edge < 0 ? undefined : edges.from(edge);
}

export function toneOf(event: number): Tone {
  const kinds = notesOf(event).map(notes.kind);
  if (kinds.includes(NoteKind.Error)) return 'error';
  if (isRoot(event)) return 'root';
  if (events.cause(event) === CAUSE_UNKNOWN) return 'unknown';
  return kinds.includes(NoteKind.Export) ? 'wasm' : 'plain';
}

/** The events that `event` led to, each with the edge by which it did. */
export function effectsOf(event: number): { event: number; edge: number }[] {
  const effects = [];
  let to = event;
  for (let edge = events.edgesEnd(event); edge < edges.length; edge++) {
    while (events.edgesEnd(to) <= edge) to++;
    if (edges.from(edge) === event) effects.push({ event: to, edge });
  }
  return effects;
}

/** A step that stands for a loop has more than one turn, from `first` to `event`. */
export interface Step {
  event: number;
  first: number;
  turns: number;
}

/** The first turn of a loop is asked for from another line than the second, and is otherwise alike. */
function isFirstTurn(first: number, second: number): boolean {
  const actionOf = (event: number): number => edges.action(events.cause(event));
  return [events.title, events.context, actionOf].every((part) => part(first) === part(second));
}

/** From the root cause to `event`, with each loop as one step. */
export function chainOf(event: number): Step[] {
  const way: number[] = [];
  for (let at: number | undefined = event; at !== undefined; at = causeOf(at)) way.push(at);
  way.reverse();
  const alike = new Map<number, { last: number; left: number }>();
  way.forEach((at, last) => {
    const likeness = events.likeness(at);
    alike.set(likeness, { last, left: (alike.get(likeness)?.left ?? 0) + 1 });
  });

  const steps: Step[] = [];
  for (let i = 0; i < way.length;) {
    const { last, left } = alike.get(events.likeness(way[i]))!;
    const end = left >= LEAST_TURNS ? last : i;
    const step = { event: way[end], first: way[i], turns: end > i ? left : 1 };
    if (end > i && steps.at(-1)?.turns === 1 && isFirstTurn(way[i - 1], way[i])) {
      step.first = steps.pop()!.event;
      step.turns++;
    }
    steps.push(step);
    while (i <= end) alike.get(events.likeness(way[i++]))!.left--;
  }
  return steps;
}
