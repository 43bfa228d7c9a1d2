// The list of matching events. Only the rows in view exist.
import { byId, inCount, inTime, make, moment, oncePerFrame, onKeys } from './dom';
import { events, NoteKind, notes, notesOf, texts, titleOf, toneOf } from './model';
import { choose, on, searchFor, seek, state } from './state';

const ROW_HEIGHT = 26;

const list = byId('list');
const rows = byId('rows');
const input = byId('search') as HTMLInputElement;

function summaryOf(event: number): string {
  const shown = notesOf(event).filter(
    (note) => notes.kind(note) !== NoteKind.Import && texts[notes.caption(note)],
  );
  const prefixes = ['mark:', '', 'wasm:'];
  return shown
    .slice(0, 4)
    .map((note) => prefixes[notes.kind(note)] + texts[notes.caption(note)].slice(0, 80))
    .join('  ');
}

function makeRow(event: number, position: number): HTMLElement {
  const row = make(
    `div.row.${toneOf(event)}${events.library(event) ? '.library' : ''}`,
    make('span.faint.number', `#${event}`),
    make('span.faint.number', moment(events.start(event))),
    make('span.title', titleOf(event), ' ', make('span.faint', summaryOf(event))),
    make('span.faint.number', inTime(events.duration(event))),
  );
  row.id = `row-${event}`;
  row.role = 'option';
  row.ariaSelected = String(event === state.chosen);
  row.ariaPosInSet = String(position + 1);
  row.ariaSetSize = String(state.matches.length);
  row.style.top = `${position * ROW_HEIGHT}px`;
  return row;
}

const repaint = oncePerFrame(() => {
  const first = Math.floor(list.scrollTop / ROW_HEIGHT);
  const shown = state.matches.slice(first, first + list.clientHeight / ROW_HEIGHT + 2);
  rows.replaceChildren(...shown.map((event, i) => makeRow(event, first + i)));
  list.setAttribute(
    'aria-activedescendant',
    shown.includes(state.chosen!) ? `row-${state.chosen}` : '',
  );
});

function revealChosen(): void {
  const position = seek(state.matches, state.chosen ?? 0);
  const top = position * ROW_HEIGHT;
  const lowest = top + ROW_HEIGHT - list.clientHeight;
  const nearest = Math.min(top, Math.max(lowest, list.scrollTop));
  const isFar = Math.abs(nearest - list.scrollTop) > ROW_HEIGHT;
  if (state.matches[position] === state.chosen)
    list.scrollTop = isFar ? (top + lowest) / 2 : nearest;
  repaint();
}

function showMatches(): void {
  const count = state.matches.length;
  byId('matches').textContent =
    count === events.length
      ? inCount(count, 'event')
      : `${inCount(count)} of ${inCount(events.length)}`;
  rows.style.height = `${count * ROW_HEIGHT}px`;
  list.scrollTop = 0;
  revealChosen();
}

function move(steps: number): void {
  const position = seek(state.matches, state.chosen ?? 0);
  const isBetween = state.matches[position] !== state.chosen;
  const wanted = position + steps - (isBetween && steps > 0 ? 1 : 0);
  choose(state.matches[Math.max(0, Math.min(wanted, state.matches.length - 1))], 'step');
}

function enterList(): void {
  choose(state.matches[0], 'jump');
  list.focus();
}

export function startSearch(query = input.value): void {
  if (query !== input.value) searchFor((input.value = query));
  input.focus();
  input.select();
}

export function installList(): void {
  const page = (): number => Math.floor(list.clientHeight / ROW_HEIGHT) - 1;
  onKeys(list, {
    ArrowDown: () => move(1),
    ArrowUp: () => move(-1),
    PageDown: () => move(page()),
    PageUp: () => move(-page()),
    Home: () => move(-Infinity),
    End: () => move(Infinity),
    Enter: () => byId('detail').focus(),
  });
  onKeys(input, { Enter: enterList, ArrowDown: enterList });
  input.addEventListener('input', () => searchFor(input.value));
  list.addEventListener('scroll', repaint);
  rows.addEventListener('click', (click) => {
    const position = (click.clientY - rows.getBoundingClientRect().top) / ROW_HEIGHT;
    choose(state.matches[Math.floor(position)], 'jump');
  });
  new ResizeObserver(repaint).observe(list);
  on('choice', revealChosen);
  on('search', showMatches);
  showMatches();
}
