// Turns a user's input into the code that repeats it.
import { isStable, quoted, selectorOf } from './selectors';

/** One step of the script. `name`, `typed` and `ready` are as collector/recorder/steps.h describes them. */
export interface Action {
  name: string;
  ready?: string;
  code?: string;
  typed?: string;
}

const CONTROLS =
  'button, a, input, textarea, label, summary, [role=button], [role=tab], [role=menuitem]';
const SURFACES = 'canvas, svg, video, input[type=range], body, html';
const KNOWN_KEY =
  /^(.|Enter|Backspace|Tab|Escape|Page(Up|Down)|End|Home|Arrow.+|Insert|Delete|F\d+)$/u;

function onElement(verb: string, element: Element, code: (selector: string) => string): Action {
  const selector = selectorOf(element);
  const text = (element.getAttribute('aria-label') ?? element.textContent ?? '').trim();
  const label = isStable(text) && !element.matches('textarea, [contenteditable]') ? text : selector;
  return {
    name: quoted(`${verb} ${label.replace(/\s+/g, ' ')}`),
    ready: `shown(${quoted(selector)})`,
    code: code(quoted(selector)),
  };
}

function middleHits(element: Element): boolean {
  const box = element.getClientRects()[0] ?? element.getBoundingClientRect();
  const root = element.getRootNode() as Document | ShadowRoot;
  const hit = root.elementFromPoint(box.left + box.width / 2, box.top + box.height / 2);
  return hit === element || hit?.closest(CONTROLS) === element;
}

export function clickOn(target: Element, event: MouseEvent): Action {
  const element = target.closest(CONTROLS) ?? target;
  if (window === top && !element.matches(SURFACES) && middleHits(element)) {
    return onElement('click', element, (selector) => `await wcause.click(find(${selector}));`);
  }
  const box = element.getBoundingClientRect();
  const [x, y] = [event.clientX - box.left, event.clientY - box.top].map(Math.round);
  return onElement('click', element, (selector) => `await clickAt(${selector}, ${x}, ${y});`);
}

export function choose(list: HTMLSelectElement): Action {
  return onElement('choose in', list, (selector) => `choose(${selector}, ${quoted(list.value)});`);
}

export function isField(element: Element): element is HTMLInputElement {
  return element.matches(':is(input, textarea):read-write');
}

/** Text that replaces all of a field does so in every round, so the field does not fill up. */
export function typeInto(target: Element, text: string): Action {
  const typed = quoted(text).slice(1, -1);
  if (!isField(target)) return { name: quoted('type'), typed };
  const kept = target.value.length - ((target.selectionEnd ?? 0) - (target.selectionStart ?? 0));
  const code = (selector: string): string =>
    kept ? `find(${selector}).focus();` : `selectAll(${selector});`;
  return { ...onElement('type in', target, code), typed };
}

export function isTyping(event: KeyboardEvent): boolean {
  const isChord = event.metaKey || (event.ctrlKey && !event.getModifierState('AltGraph'));
  return [...event.key].length === 1 && !isChord && !(event.altKey && /^\w$/.test(event.key));
}

/** Nothing for a modifier alone, or for a paste, whose text is recorded in its place. */
export function press(event: KeyboardEvent): Action | undefined {
  const isPaste = (event.ctrlKey || event.metaKey) && event.key.toLowerCase() === 'v';
  if (!KNOWN_KEY.test(event.key) || isPaste) return undefined;
  const held = ['Control', 'Alt', 'Meta', 'Shift'].filter((name) => event.getModifierState(name));
  const chord = [...held, event.key].join('+');
  return { name: quoted(`press ${chord}`), code: `await wcause.press(${quoted(chord)});` };
}
