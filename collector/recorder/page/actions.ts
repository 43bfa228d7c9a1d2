// Turns a user's input into the code that repeats it.
import { type Place, placeOfElement } from './places';
import { quoted } from './selectors';

/** One step of the script. `name`, `typed` and `ready` are as collector/recorder/steps.h describes them. */
export interface Action {
  name: string;
  ready?: string;
  code?: string;
  typed?: string;
  files?: { name: string; index: number }[];
}

/** The code of each option's value. */
export type Options = Record<string, string | undefined>;

const KNOWN_KEY =
  /^(.|Enter|Backspace|Tab|Escape|Page(Up|Down)|End|Home|Arrow.+|Insert|Delete|F\d+)$/u;

function onElement(verb: string, element: Element, code: (selector: string) => string): Action {
  const { label, target, ready } = placeOfElement(element);
  return { name: quoted(`${verb} ${label}`), ready, code: code(target) };
}

/** A call of the script's `wcause`, with the code of `more` arguments after the place. */
export function call(method: string, place: Place, more: string[], options: Options): Action {
  const members = Object.entries(options).flatMap(([name, code]) =>
    code ? `${name}: ${code}` : [],
  );
  const all = [place.target, ...more, ...(members.length ? [`{ ${members.join(', ')} }`] : [])];
  return {
    name: quoted(`${method} ${place.label}`),
    ready: place.ready,
    code: `await wcause.${method}(${all.join(', ')});`,
  };
}

export function heldKeys(event: KeyboardEvent | MouseEvent): string[] {
  return ['Control', 'Alt', 'Meta', 'Shift'].filter((name) => event.getModifierState(name));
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
  const chord = [...heldKeys(event), event.key].join('+');
  return { name: quoted(`press ${chord}`), code: `await wcause.press(${quoted(chord)});` };
}
