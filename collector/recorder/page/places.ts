// Where the pointer was, in the words of a loop script.
import { isStable, quoted, selectorOf } from './selectors';

/** `target` and `position` are code. It is taken down at once, as the app may move the element. */
export interface Place {
  label: string;
  target: string;
  position?: string;
  ready?: string;
}

const CONTROLS =
  'button, a, input, textarea, label, summary, [role=button], [role=tab], [role=menuitem]';
const SURFACES = 'canvas, svg, video, input[type=range], body, html';

export function placeOfElement(element: Element): Place {
  const selector = selectorOf(element);
  const text = (element.getAttribute('aria-label') ?? element.textContent ?? '').trim();
  const label = isStable(text) && !element.matches('textarea, [contenteditable]') ? text : selector;
  const target = quoted(selector);
  return { label: label.replace(/\s+/g, ' '), target, ready: `shown(${target})` };
}

/** A point of the main frame's viewport. */
export function placeOfPoint({ clientX: x, clientY: y }: MouseEvent): Place {
  for (let view: Window = window; view.frameElement; view = view.parent) {
    const box = view.frameElement.getBoundingClientRect();
    x += box.left + view.frameElement.clientLeft;
    y += box.top + view.frameElement.clientTop;
  }
  const target = `[${Math.round(x)}, ${Math.round(y)}]`;
  return { label: `at ${target}`, target };
}

export function placeWithin(element: Element, event: MouseEvent): Place {
  const box = element.getBoundingClientRect();
  const [x, y] = [event.clientX - box.left, event.clientY - box.top].map(Math.round);
  const isInside = x >= 0 && y >= 0 && x < box.width && y < box.height;
  if (!isInside || element.matches('body, html')) return placeOfPoint(event);
  return { ...placeOfElement(element), position: `[${x}, ${y}]` };
}

export function isUncovered(element: Element): boolean {
  const box = element.getClientRects()[0] ?? element.getBoundingClientRect();
  const root = element.getRootNode() as Document | ShadowRoot;
  return element.contains(
    root.elementFromPoint?.(box.left + box.width / 2, box.top + box.height / 2) ?? null,
  );
}

function middleHits(element: Element): boolean {
  const box = element.getClientRects()[0] ?? element.getBoundingClientRect();
  const root = element.getRootNode() as Document | ShadowRoot;
  const hit = root.elementFromPoint(box.left + box.width / 2, box.top + box.height / 2);
  return hit === element || hit?.closest(CONTROLS) === element;
}

/** Has a position only where that may matter. */
export function placeOf(target: Element, event: MouseEvent): Place {
  const element = target.closest(CONTROLS) ?? target;
  const isPlain = !element.matches(SURFACES) && middleHits(element);
  return isPlain ? placeOfElement(element) : placeWithin(element, event);
}
