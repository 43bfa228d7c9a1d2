// The probes' notes: who added what, and whether it is still there.

/** A place in the trace, as the agent gives it. */
export interface Place {
  key: number;
  event: number;
  stack: number;
}

export interface Note {
  place: Place;
  action: 'added' | 'replaced' | 'scheduled';
  isLive(): boolean;
  /** The leak whose root was watched. Without it, the heap snapshot tells whose note this is. */
  leak?: number;
  /** A listener's type. */
  detail?: string;
}

/** What the browser was given, for the heap snapshot to find. */
export interface Handover {
  item: unknown;
  target?: unknown;
  /** Present if the browser calls the item only once. */
  once?: true;
}

declare const $wcause: { call(name: 'here', frames: number): Place };
/** The number of this realm's first note. No two realms' numbers overlap. */
declare const FIRST_NOTE: number;

const FRAMES = 200;
const MAX_NOTES = 20_000;

const notes: Note[] = [];
const undoings: (() => void)[] = [];
let noting = true;

/** By the number of its note. */
export const items: Handover[] = [];

export function here(): Place {
  return $wcause.call('here', FRAMES);
}

export function isNoting(): boolean {
  return noting && notes.length < MAX_NOTES;
}

export function addNote(note: Omit<Note, 'place'>, handover?: Handover): void {
  if (!isNoting()) return;
  if (handover) items[FIRST_NOTE + notes.length] = handover;
  notes.push({ ...note, place: here() });
}

/** From now on, only removals are of interest. */
export function stopNoting(): void {
  noting = false;
}

/** The limit on notes, if it has been reached. */
export function capsReached(): number[] {
  return notes.length >= MAX_NOTES ? [MAX_NOTES] : [];
}

export function onFinish(undo: () => void): void {
  undoings.push(undo);
}

/** Takes the probes out, and gives the notes of what was not removed again. */
export function finish(): object[] {
  while (undoings.length > 0) undoings.pop()!();
  items.length = 0;
  return notes
    .splice(0)
    .flatMap(({ place, action, isLive, leak, detail }, i) =>
      isLive() ? [{ ...place, note: FIRST_NOTE + i, action, leak, detail }] : [],
    );
}
