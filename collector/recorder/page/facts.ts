// What is true of the page now, as expressions from which the script's checks are chosen.
import { hasAttribute, isStable, namesOf, quoted } from './selectors';

export const MAX_ELEMENTS = 3000;
const STATE_ATTRIBUTE = /^(data-(state|view|page|route|mode|status)|aria-(expanded|pressed|busy))$/;
const CAPTIONS = 'h1, h2, h3, output, [role=status], [id]';

export function isShown(element: Element): boolean {
  return element.checkVisibility({ visibilityProperty: true });
}

function placeFacts(page: Document): string[] {
  const { hash, pathname } = page.location;
  const leaf = pathname.slice(pathname.lastIndexOf('/'));
  return [
    ...(isStable(hash) ? [`location.hash === ${quoted(hash)}`] : []),
    ...(isStable(leaf) ? [`location.pathname.endsWith(${quoted(leaf)})`] : []),
  ];
}

function stateFacts(element: Element, selector: string): string[] {
  return [...element.attributes]
    .filter(({ name, value }) => STATE_ATTRIBUTE.test(name) && isStable(value))
    .map(({ name, value }) => `find(${quoted(selector + hasAttribute(name, value))})`);
}

function textFacts(element: Element, selector: string): string[] {
  const text = element.childElementCount ? '' : (element.textContent ?? '').trim();
  const isCaption = isStable(text) && element.matches(CAPTIONS);
  return isCaption ? [`text(${quoted(selector)}) === ${quoted(text)}`] : [];
}

/** The most telling come first. Each is about the first element that its selector matches. */
export function factsOf(page: Document): string[] {
  const states: string[] = [];
  const named: string[] = [];
  const texts: string[] = [];
  const others: string[] = [];
  const seen = new Set<string>();
  for (const element of [...page.querySelectorAll('*')].slice(0, MAX_ELEMENTS)) {
    const [selector] = namesOf(element);
    if (seen.has(selector) || page.querySelector(selector) !== element) continue;
    seen.add(selector);
    states.push(...stateFacts(element, selector));
    if (!isShown(element)) continue;
    (selector.startsWith('#') ? named : others).push(`shown(${quoted(selector)})`);
    texts.push(...textFacts(element, selector));
  }
  return [...states, ...named, ...texts, ...placeFacts(page), ...others];
}
