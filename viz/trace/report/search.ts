// Finds events by id, by text, or by the names that `wcause why` takes.
import { contexts, events, NoteKind, notes, range, requests, texts } from './model';

const NOTE_PREFIXES: Record<string, NoteKind[]> = {
  mark: [NoteKind.Mark],
  error: [NoteKind.Error],
  wasm: [NoteKind.Export, NoteKind.Import],
  request: [],
};

const lowerTexts = texts.map((text) => text.toLowerCase());

export const isId = (typed: string): boolean => /^#\d+$/.test(typed.trim());

/** The matching events, in order. */
export function search(typed: string): number[] {
  const query = typed.trim().toLowerCase();
  const all = range(0, events.length);
  if (!query) return all;
  if (isId(query)) return all.filter((event) => event === Number(query.slice(1)));

  const [, prefix, part] = /^(?:(mark|error|wasm|request):\s*)?(.*)$/s.exec(query)!;
  const has = lowerTexts.map((text) => text.includes(part));
  const found = new Uint8Array(events.length);
  for (let request = 0; request < requests.length; request++) {
    const event = requests.event(request);
    if (event >= 0 && (prefix ?? 'request') === 'request' && has[requests.url(request)])
      found[event] = 1;
  }
  for (let note = 0, event = 0; note < notes.length; note++) {
    while (events.notesEnd(event) <= note) event++;
    if (
      (has[notes.name(note)] || has[notes.caption(note)]) &&
      (!prefix || NOTE_PREFIXES[prefix].includes(notes.kind(note)))
    )
      found[event] = 1;
  }
  const inContext = contexts.map((context, at) => at > 0 && context.toLowerCase().includes(part));
  const byLabel = (event: number): boolean =>
    has[events.title(event)] || has[events.kind(event)] || inContext[events.context(event)];
  return all.filter((event) => found[event] || (!prefix && byLabel(event)));
}
