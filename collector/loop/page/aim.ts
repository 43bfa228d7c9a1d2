// Finds a point of the main frame's viewport at which a click lands on an element.
interface Point {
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
function follow(element: Element, point: Point): Point | string {
  for (;;) {
    const other = obstacle(element, point);
    if (other !== undefined) return other ? `is covered by ${nameOf(other)}` : 'is out of view';
    const view = element.ownerDocument.defaultView!;
    if (view === window) return point;
    const frame = view.frameElement as HTMLElement | null;
    if (!frame) return 'is in another window';
    point = outOf(frame, point);
    element = frame;
  }
}

function search(element: Element, places: number[]): Point | string {
  let problem: string | undefined;
  for (const box of Array.from(element.getClientRects())) {
    if (box.width === 0 || box.height === 0) continue;
    for (const down of places) {
      for (const across of places) {
        const found = follow(element, {
          x: box.left + across * box.width,
          y: box.top + down * box.height,
        });
        if (typeof found !== 'string') return found;
        problem ??= found;
      }
    }
  }
  return problem ?? 'is not visible';
}

/** Scrolls if it must. Throws if no click would reach the element. */
export function pointOn(target: string | Element): Point {
  const element = typeof target === 'string' ? document.querySelector(target) : target;
  if (!element) throw new Error(`wcause.click: nothing matches ${target}`);
  let found = search(element, [PLACES[0]]);
  if (typeof found === 'string') {
    element.scrollIntoView({ block: 'center', inline: 'center', behavior: 'instant' });
    found = search(element, PLACES);
  }
  if (typeof found !== 'string') return found;
  throw new Error(
    `wcause.click: ${typeof target === 'string' ? target : nameOf(element)} ${found}`,
  );
}
