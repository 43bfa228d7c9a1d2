// The graph that data.c packs into the page, and the questions that the views ask of it.

interface Packed {
  events: number[];
  edges: number[];
  notes: number[];
  requests: number[];
  contexts: number[];
  libraries: number[];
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
const MOST_MILESTONES = 40;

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
export const libraries = packed.libraries.map((text) => texts[text]);
export const stackMarkup = contentsOf('stacks').split('\f');
export const events = columns(
  packed.events,
  ...(['start', 'duration', 'context', 'kind', 'title', 'library'] as const),
  ...(['cause', 'likeness', 'edgesEnd', 'notesEnd'] as const),
);
export const edges = columns(packed.edges, 'from', 'kind', 'action', 'stack');
export const notes = columns(packed.notes, 'kind', 'name', 'caption', 'count', 'detail');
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

/** Whether an event ran the app's own code, or has an error or a mark. */
export function isMine(event: number): boolean {
  return (
    !events.library(event) || notesOf(event).some((note) => notes.kind(note) <= NoteKind.Error)
  );
}

/** The app's events that `event` led to through none but libraries', each with the first edge on the way. */
export function ownEffectsOf(event: number): { event: number; edge: number }[] {
  const effects = [];
  const firstEdges = new Map<number, number>();
  for (let to = event + 1, edge = events.edgesEnd(event); to < events.length; to++) {
    let first: number | undefined;
    for (; edge < events.edgesEnd(to); edge++) {
      if (edges.from(edge) === event) first ??= edge;
      else if (edges.kind(edge) !== EdgeKind.Registration)
        first ??= firstEdges.get(edges.from(edge));
    }
    if (first === undefined) continue;
    if (isMine(to)) effects.push({ event: to, edge: first });
    else if (edges.kind(first) !== EdgeKind.Registration) firstEdges.set(to, first);
  }
  return effects;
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
  return (
    causeOf(second) === first &&
    [events.title, events.context, actionOf].every((part) => part(first) === part(second))
  );
}

/** The events after `before` on the way to `event`, the latest first. */
export function eventsBetween(before: number, event: number): number[] {
  const between = [];
  for (let at = causeOf(event)!; at !== before; at = causeOf(at)!) between.push(at);
  return between;
}

function addStretch(steps: Step[], way: number[]): void {
  const alike = new Map<number, { last: number; left: number }>();
  way.forEach((at, last) => {
    const likeness = events.likeness(at);
    alike.set(likeness, { last, left: (alike.get(likeness)?.left ?? 0) + 1 });
  });

  for (let i = 0; i < way.length;) {
    const { last, left } = alike.get(events.likeness(way[i]))!;
    const end = left >= LEAST_TURNS ? last : i;
    const step = { event: way[end], first: way[i], turns: end > i ? left : 1 };
    if (end > i && steps.at(-1)?.turns === 1 && isFirstTurn(steps.at(-1)!.event, way[i])) {
      step.first = steps.pop()!.event;
      step.turns++;
    }
    steps.push(step);
    while (i <= end) alike.get(events.likeness(way[i++]))!.left--;
  }
}

/**
 * From the root cause to `event`, with each loop as one step. A loop ends at a step that does not
 * recur, so calls that go through one dispatcher stay apart.
 */
export function chainOf(event: number, onlyMine: boolean): Step[] {
  const way = [event];
  for (let at = causeOf(event); at !== undefined; at = causeOf(at))
    if (!onlyMine || isMine(at) || causeOf(at) === undefined) way.push(at);
  way.reverse();
  const counts = new Map<number, number>();
  for (const at of way) counts.set(events.likeness(at), (counts.get(events.likeness(at)) ?? 0) + 1);
  const milestones = range(0, way.length).filter(
    (i) => counts.get(events.likeness(way[i]))! < LEAST_TURNS,
  );

  const steps: Step[] = [];
  const starts = [0, ...(milestones.length > MOST_MILESTONES ? [] : milestones)];
  starts.forEach((start, i) => addStretch(steps, way.slice(start, starts[i + 1])));
  return steps;
}
