// Records a hover only if it shows something, such as a menu or a tooltip, and that is then used or
// looked at. The pointer crosses much else on its way.
import { type Action, call } from './actions';
import { factsOf, isShown, MAX_ELEMENTS } from './facts';
import { isUncovered, type Place, placeOf, placeOfPoint } from './places';
import { addStep, isOurs, knownFacts, onBeforeAction } from './steps';

interface Hover {
  element: Element;
  place: Place;
  before: string[];
  revealed: Element[];
  action?: Action;
}

/** When to see what a hover has shown. From the second on, the pointer counts as resting. */
const LOOKS_MS = [0, 400, 800, 1500];

let shown = new Set<Element>();
/** The document has changed since `shown` was taken. */
let isStale = true;
/** Those that have shown something, and are no steps yet. */
let pending: Hover[] = [];
let current: Hover | undefined;
let recorded: Hover | undefined;
/** The pointer's move away from `recorded`. */
let leaving: Hover | undefined;
let under: EventTarget | undefined;
let timers: number[] = [];

function addShown(root: ParentNode, all: Set<Element>): Set<Element> {
  for (const element of root.querySelectorAll('*')) {
    if (all.size >= MAX_ELEMENTS) break;
    if (isShown(element)) all.add(element);
    if (element.shadowRoot) addShown(element.shadowRoot, all);
  }
  return all;
}

/** Puts what has appeared since the last look down to the current hover. */
function look(): void {
  const before = shown;
  shown = addShown(document, new Set());
  isStale = false;
  const fresh = [...shown].filter((element) => !before.has(element));
  // What covers the element is rather a dialog that an earlier step has opened.
  if (!current || !fresh.length || !before.has(current.element) || !isUncovered(current.element))
    return;
  current.revealed.push(...fresh);
  if (!current.action && !pending.includes(current)) pending.push(current);
}

function record(hover: Hover): void {
  hover.action = call('hover', hover.place, [], { position: hover.place.position });
  addStep(hover.action, hover.before);
}

/**
 * Leaving is a step too: the next state may depend on it, and the next round's hover would find the
 * pointer there already. Another hover does for it.
 */
function recordPending(): void {
  const hovers = pending.filter(({ revealed }) => revealed.some(isShown));
  if (leaving && hovers.length) hovers[0].before = leaving.before;
  else if (leaving && !recorded?.revealed.some(isShown)) hovers.push(leaving);
  for (const hover of hovers) record((recorded = hover));
  if (hovers.length) leaving = undefined;
  pending = [];
}

function enter(event: PointerEvent): void {
  const [element] = event.composedPath();
  if (!event.isTrusted || element === under || !(element instanceof Element)) return;
  under = element;
  timers.forEach(clearTimeout);
  if (event.buttons) return;
  if (recorded?.revealed.some((one) => shown.has(one))) {
    leaving = { element, place: placeOfPoint(event), before: knownFacts(), revealed: [] };
  }
  const before = isStale ? factsOf(top!.document) : knownFacts();
  if (isStale) look();
  current = isOurs(event)
    ? undefined
    : { element, place: placeOf(element, event), before, revealed: [] };
  timers = LOOKS_MS.map((delay) =>
    setTimeout(() => {
      look();
      if (delay > 0) recordPending();
    }, delay),
  );
}

export function watchHover(): void {
  const changes = { subtree: true, childList: true, attributes: true };
  new MutationObserver(() => (isStale = true)).observe(document, changes);
  // Within one shadow tree, only the moves reach us.
  for (const type of ['pointerover', 'pointermove'] as const) {
    addEventListener(type, enter, { capture: true, passive: true });
  }
  onBeforeAction(() => {
    if (current) look();
    recordPending();
    timers.forEach(clearTimeout);
    current = leaving = undefined;
  });
}

/** To be called when the page has changed, so that the change is not put down to a later hover. */
export const noteChange = look;
