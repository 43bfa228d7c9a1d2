// The chosen event: what it did, the chain that led to it, and what it led to.
import { byId, inCount, inTime, make, moment } from './dom';
import {
  contexts,
  EdgeKind,
  edges,
  edgesOf,
  effectsOf,
  events,
  eventsBetween,
  isRoot,
  libraries,
  NoteKind,
  notes,
  notesOf,
  ownEffectsOf,
  requests,
  requestsOf,
  stackMarkup,
  type Step,
  texts,
  titleOf,
  toneOf,
} from './model';
import { on, state } from './state';

const ITEMS_OPEN = 8;
const ITEMS_ADDED = 200;

const OTHER_EDGE_WORDS = {
  [EdgeKind.Trigger]: 'Also needed ',
  [EdgeKind.Registration]: 'Registered by ',
  [EdgeKind.Join]: 'Also waited for ',
};

function linkTo(event: number, text = `#${event} ${titleOf(event)}`): HTMLElement {
  const link = make('a', text);
  link.setAttribute('href', `#event-${event}`);
  return link;
}

/** Adds the place, source and frames of a stack. Its markup was escaped when it was written. */
function withStack(element: HTMLElement, stack: number): HTMLElement {
  if (stack >= 0) element.insertAdjacentHTML('beforeend', stackMarkup[stack]);
  return element;
}

/** A list that makes its items only as the reader asks for more. */
function longList<T>(
  items: T[],
  makeItem: (item: T) => HTMLElement,
  open = ITEMS_OPEN,
): HTMLElement {
  const list = make('ul', ...items.slice(0, open).map(makeItem));
  if (items.length <= open) return list;
  const more = make('button', `${inCount(items.length - open)} more`);
  more.addEventListener('click', () => {
    const rest = longList(items.slice(open), makeItem, ITEMS_ADDED);
    more.parentElement!.replaceWith(...rest.children);
    byId('detail').focus({ preventScroll: true });
  });
  list.append(make('li', more));
  return list;
}

function section<T>(
  title: string,
  items: T[],
  makeItem: (item: T) => HTMLElement,
  open?: number,
): Node | false {
  return items.length > 0 && make('div', make('h3', title), longList(items, makeItem, open));
}

function describeOtherEdge(edge: number): HTMLElement {
  const words = OTHER_EDGE_WORDS[edges.kind(edge) as EdgeKind];
  const line = [words, linkTo(edges.from(edge)), ': ', make('code', texts[edges.action(edge)])];
  if (edges.stack(edge) < 0) return make('li.aside', ...line);
  const details = withStack(make('details'), edges.stack(edge));
  details.prepend(make('summary', ...line, details.firstElementChild!));
  return make('li.aside', details);
}

function describePlumbing(plumbing: number[]): HTMLElement {
  const names = new Set(plumbing.map((event) => libraries[events.library(event)]));
  return make(
    'p.plumbing',
    `┊ ${[...names].join(', ')}: ${inCount(plumbing.length, 'event')}, from `,
    linkTo(plumbing.at(-1)!, `#${plumbing.at(-1)}`),
  );
}

function describeStep({ event, first, turns }: Step, next?: Step): HTMLElement {
  const others = edgesOf(event).filter((edge) => edge !== events.cause(event));
  const plumbing = next ? eventsBetween(event, next.first) : [];
  const onward = next && events.cause(plumbing.at(-1) ?? next.first);
  const place = contexts.length > 1 ? `, in ${contexts[events.context(event)]}` : '';
  return make(
    `li.step.${toneOf(event)}`,
    next ? linkTo(event) : make('b', `#${event} ${titleOf(event)}`),
    isRoot(event) && make('span.badge', 'root cause'),
    !isRoot(event) && events.cause(event) < 0 && make('span.badge', 'cause unknown'),
    make('span.faint', ` at ${moment(events.start(event))}${place}`),
    turns > 1 && make('p', `↻ A loop: this is turn ${inCount(turns)}, since `, linkTo(first)),
    others.length > 0 && longList(others, describeOtherEdge),
    onward !== undefined &&
      withStack(
        make('div.action', make('code', make('b', texts[edges.action(onward)]))),
        edges.stack(onward),
      ),
    plumbing.length > 0 && describePlumbing(plumbing),
  );
}

function describeCall(note: number): HTMLElement {
  return make(
    'li.call',
    make('code', texts[notes.caption(note)] || texts[notes.name(note)]),
    notes.count(note) > 1 && ` ×${inCount(notes.count(note))}`,
    make('span.faint', ` ${texts[notes.detail(note)]}`),
  );
}

function describe(event: number): HTMLElement {
  const notesOfKind = (kind: NoteKind): number[] =>
    notesOf(event).filter((note) => notes.kind(note) === kind);
  const calls = (kind: NoteKind): number[] =>
    notesOfKind(kind).sort((a, b) => notes.count(b) - notes.count(a));
  const facts = [
    texts[events.kind(event)],
    `at ${moment(events.start(event))}`,
    `took ${inTime(events.duration(event))}`,
    contexts[events.context(event)],
  ];
  const steps = state.chain.map((step, i) => [step, state.chain[i + 1]] as const);
  return make(
    'div',
    make('h2', make('span.faint', `#${event} `), titleOf(event)),
    make('p.faint', facts.join(' · ')),
    section('Throws', notesOfKind(NoteKind.Error), (note) =>
      withStack(make('li.thrown', make('b', texts[notes.name(note)])), notes.detail(note)),
    ),
    make(
      'div.doings',
      section('Calls into Wasm', calls(NoteKind.Export), describeCall, 5),
      section('Calls out of Wasm', calls(NoteKind.Import), describeCall, 5),
      section('Marks', notesOfKind(NoteKind.Mark), (note) =>
        make('li', make('code', texts[notes.name(note)])),
      ),
      section('Requests', requestsOf(event), (request) =>
        make(
          'li',
          make('code', texts[requests.url(request)]),
          make('span.faint', ` ${texts[requests.outcome(request)]}`),
        ),
      ),
    ),
    section('Why it happened', steps, ([step, next]) => describeStep(step, next), ITEMS_ADDED),
    section('What it led to', (state.onlyMine ? ownEffectsOf : effectsOf)(event), (effect) =>
      make(
        'li',
        linkTo(effect.event),
        make('span.faint', ` by ${texts[edges.action(effect.edge)]}`),
      ),
    ),
  );
}

export function installDetail(): void {
  const detail = byId('detail');
  detail.replaceChildren(make('p.faint', 'The trace has no events.'));
  on('choice', () => {
    // The link that was followed is about to go, and the keyboard must not lose its place.
    if (detail.contains(document.activeElement)) detail.focus({ preventScroll: true });
    detail.replaceChildren(describe(state.chosen!));
    detail.scrollTop = 0;
  });
}
