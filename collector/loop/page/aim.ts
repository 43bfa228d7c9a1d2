// Finds a point of the main frame's viewport at which the pointer is on an element.
// What fails here throws a string.
import type { Point as GivenPoint, Target } from '../../../npm/wcause';
import { find } from './find';

export interface Point {
  x: number;
  y: number;
}

/** Where to try, as parts of the element's width and height: the middle may be covered. */
const PLACES = [0.5, 0.25, 0.75, 0.05, 0.95];

function nameOf(element: Element | null): string {
  return element ? element.localName + (element.id ? `#${element.id}` : '') : 'nothing';
}

/** In the flat tree, along which a click bubbles. */
function parentOf(node: Node): Node | null {
  return (node as Element).assignedSlot ?? node.parentNode ?? (node as ShadowRoot).host ?? null;
}

/** What a click at `point` would land on instead of the element, or undefined. */
function obstacle(element: Element, { x, y }: Point): Element | null | undefined {
  const hit = (element.getRootNode() as Document | ShadowRoot).elementFromPoint(x, y);
  for (let node: Node | null = hit; node; node = parentOf(node)) {
    // A click on a label goes on to its control.
    if (node === element || (node as HTMLLabelElement).control === element) return undefined;
  }
  return hit;
}

/** Whether the element is at the point under whatever covers it, and not scrolled out of its box. */
function isBeneath(element: Element, { x, y }: Point): boolean {
  return (element.getRootNode() as Document | ShadowRoot).elementsFromPoint(x, y).includes(element);
}

/** The same point in the document around a frame, whose element may have borders and be scaled. */
function outOf(frame: HTMLElement, { x, y }: Point): Point {
  const box = frame.getBoundingClientRect();
  const style = frame.ownerDocument.defaultView!.getComputedStyle(frame);
  const left = frame.clientLeft + parseFloat(style.paddingLeft);
  const top = frame.clientTop + parseFloat(style.paddingTop);
  return {
    x: box.left + ((left + x) * box.width) / frame.offsetWidth,
    y: box.top + ((top + y) * box.height) / frame.offsetHeight,
  };
}

/** Follows a point on the element out through its frames. Gives what is in the way, if anything. */
function follow(element: Element, point: Point, mayBeCovered: boolean): Point | string {
  for (;;) {
    const other = obstacle(element, point);
    if (other === null) return 'is out of view';
    if (other && !(mayBeCovered && isBeneath(element, point))) {
      return `is covered by ${nameOf(other)}`;
    }
    const view = element.ownerDocument.defaultView!;
    if (view === window) return point;
    const frame = view.frameElement as HTMLElement | null;
    if (!frame) return 'is in another window';
    point = outOf(frame, point);
    element = frame;
  }
}

function toPoint(given: GivenPoint): Point {
  return 'x' in given ? { x: given.x, y: given.y } : { x: given[0], y: given[1] };
}

export function isPoint(value: unknown): value is GivenPoint {
  if (typeof value !== 'object' || !value) return false;
  if (Array.isArray(value) && value.length !== 2) return false;
  return Object.values(toPoint(value as GivenPoint)).every(Number.isFinite);
}

/** An element of a frame is no instance of this window's Element. */
function isElement(value: unknown): value is Element {
  return (value as Node | null)?.nodeType === Node.ELEMENT_NODE;
}

export function isTarget(value: unknown): value is Target {
  return typeof value === 'string' || isElement(value) || isPoint(value);
}

/** Null for a point. */
export function elementOf(target: Target): Element | null {
  if (typeof target !== 'string') return isElement(target) ? target : null;
  const element = find(target);
  if (!element) throw `nothing matches ${target}`;
  return element;
}

function* pointsOf(element: Element, places: number[], position?: GivenPoint): Generator<Point> {
  for (const box of position ? [element.getBoundingClientRect()] : element.getClientRects()) {
    if (box.width === 0 || box.height === 0) continue;
    if (position) {
      yield { x: box.left + toPoint(position).x, y: box.top + toPoint(position).y };
      return;
    }
    for (const down of places) {
      for (const across of places) {
        yield { x: box.left + across * box.width, y: box.top + down * box.height };
      }
    }
  }
}

function search(element: Element, points: Iterable<Point>, mayBeCovered: boolean): Point | string {
  let problem: string | undefined;
  for (const point of points) {
    const found = follow(element, point, mayBeCovered);
    if (typeof found !== 'string') return found;
    problem ??= found;
  }
  return problem ?? 'is not visible';
}

function aim(target: Target, position: GivenPoint | undefined, mayBeCovered: boolean): Point {
  const element = elementOf(target);
  if (!element) {
    if (position) throw 'a position is measured from an element, not from a point';
    return toPoint(target as GivenPoint);
  }
  let found = search(element, pointsOf(element, [PLACES[0]], position), mayBeCovered);
  // A position in an element that is larger than the viewport may be near either of its ends.
  for (const side of position ? (['center', 'start', 'end'] as const) : (['center'] as const)) {
    if (typeof found !== 'string') break;
    element.scrollIntoView({ block: side, inline: side, behavior: 'instant' });
    found = search(element, pointsOf(element, PLACES, position), mayBeCovered);
  }
  if (typeof found !== 'string') return found;
  throw `${typeof target === 'string' ? target : nameOf(element)} ${found}`;
}

/** Scrolls if it must. Throws if no click would reach the target. */
export function pointOn(target: Target, position?: GivenPoint): Point {
  return aim(target, position, false);
}

/** The same for the end of a drag, where what is being dragged may cover the target. */
export function pointOver(target: Target, position?: GivenPoint): Point {
  return aim(target, position, true);
}

/** Whether pointOver would find the target now, without scrolling. */
export function isInView(target: Target, position?: GivenPoint): boolean {
  const element = typeof target === 'string' ? find(target) : elementOf(target);
  if (!element) return typeof target !== 'string';
  return typeof search(element, pointsOf(element, [PLACES[0]], position), true) !== 'string';
}
