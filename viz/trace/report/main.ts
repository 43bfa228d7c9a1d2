// The script of the trace report: starts its views, on the event most worth a look.
import { installDetail } from './detail';
import { byId, onKeys } from './dom';
import { installList, startSearch } from './list';
import { causeOf, events, NoteKind, notes, notesOf } from './model';
import { search } from './search';
import { choose, eventInUrl, showOnlyMine, state } from './state';
import { installTimeline } from './timeline';

function wasmCallsOf(event: number): number {
  const calls = notesOf(event).filter((note) => notes.kind(note) === NoteKind.Export);
  return calls.reduce((sum, note) => sum + notes.count(note), 0);
}

/** The first error, or else the event with the most calls into Wasm, or else the longest. */
function firstChoice(): number {
  const withWasm = search('wasm:');
  const [among, size] = withWasm.length ? [withWasm, wasmCallsOf] : [search(''), events.duration];
  return (
    search('error:')[0] ??
    among.reduce((best, event) => (size(event) > size(best) ? event : best), 0)
  );
}

installTimeline();
installList();
installDetail();

const filter = byId('only-mine') as HTMLInputElement;
filter.addEventListener('change', () => showOnlyMine(filter.checked));

onKeys(document.body, {
  m: () => filter.click(),
  '/': () => startSearch(),
  c: () =>
    state.chosen !== undefined &&
    choose(state.onlyMine ? state.chain.at(-2)?.event : causeOf(state.chosen), 'jump'),
});
document.body.addEventListener('click', ({ target }) => {
  const element = target as HTMLElement;
  if (element.dataset.search) startSearch(element.dataset.search);
  if (element.closest('#blame a')) byId('detail').focus();
});

const restore = (): void =>
  choose(
    eventInUrl() ?? (location.hash && state.chosen !== undefined ? undefined : firstChoice()),
    'restore',
  );
addEventListener('hashchange', restore);
restore();
