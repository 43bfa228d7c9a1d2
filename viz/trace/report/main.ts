// The script of the trace report: starts its views, on the event most worth a look.
import { installDetail } from './detail';
import { byId, onKeys } from './dom';
import { installList, startSearch } from './list';
import { causeOf, events, range } from './model';
import { search } from './search';
import { choose, eventInUrl, state } from './state';
import { installTimeline } from './timeline';

/** The first error, or else the longest call into Wasm, or else the longest event. */
function firstChoice(): number | undefined {
  const withWasm = search('wasm:');
  const longest = (withWasm.length ? withWasm : range(0, events.length)).reduce(
    (best, event) => (events.duration(event) > events.duration(best) ? event : best),
    withWasm[0] ?? 0,
  );
  return search('error:')[0] ?? longest;
}

installTimeline();
installList();
installDetail();

onKeys(document.body, {
  '/': () => startSearch(),
  c: () => state.chosen !== undefined && choose(causeOf(state.chosen), 'jump'),
});
document.body.addEventListener('click', ({ target }) => {
  const element = target as HTMLElement;
  if (element.dataset.search) startSearch(element.dataset.search);
  if (element.closest('#blame a')) byId('detail').focus();
});

const restore = (): void => choose(eventInUrl() ?? (location.hash && state.chosen !== undefined ? undefined : firstChoice()), 'restore');
addEventListener('hashchange', restore);
restore();
