// What the reader has chosen and searched for. The choice is in the URL, so Back returns to the last.
import { chainOf, events, isMine, type Step } from './model';
import { isId, search } from './search';

export const state = {
  chosen: undefined as number | undefined,
  chain: [] as Step[],
  query: '',
  onlyMine: false,
  matches: search(''),
};

const listeners = { choice: [] as (() => void)[], search: [] as (() => void)[] };

export function on(change: keyof typeof listeners, listener: () => void): void {
  listeners[change].push(listener);
}

/** Stepping by keys replaces the entry in the history; a jump adds one. */
export function choose(event: number | undefined, how: 'step' | 'jump' | 'restore'): void {
  if (event === undefined || !(event >= 0 && event < events.length)) return;
  if (how === 'jump') history.pushState(null, '', `#event-${event}`);
  if (how === 'step') history.replaceState(null, '', `#event-${event}`);
  state.chosen = event;
  state.chain = chainOf(event, state.onlyMine);
  for (const listener of listeners.choice) listener();
}

export function eventInUrl(): number | undefined {
  const found = /^#event-(\d+)$/.exec(location.hash);
  return found && Number(found[1]) < events.length ? Number(found[1]) : undefined;
}

export function searchFor(query: string): void {
  state.query = query;
  state.matches = search(query);
  if (state.onlyMine && !isId(query)) state.matches = state.matches.filter(isMine);
  for (const listener of listeners.search) listener();
}

export function showOnlyMine(onlyMine: boolean): void {
  state.onlyMine = onlyMine;
  searchFor(state.query);
  choose(state.chosen, 'restore');
}

/** The position of the first of the rising `numbers` whose key is at least `least`. */
export function seek(
  numbers: number[],
  least: number,
  key = (number: number): number => number,
): number {
  let low = 0;
  for (let high = numbers.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (key(numbers[middle]) < least) low = middle + 1;
    else high = middle;
  }
  return low;
}
