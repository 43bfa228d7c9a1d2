// Makes elements, in which text stays text, and words quantities.

type Child = Node | string | false | undefined;

export const byId = (id: string): HTMLElement => document.getElementById(id)!;

/** `make('span.faint.number', 'text')`. */
export function make(selector: string, ...children: Child[]): HTMLElement {
  const [tag, ...classes] = selector.split('.');
  const element = document.createElement(tag);
  if (classes.length) element.className = classes.join(' ');
  for (const child of children) if (child) element.append(child);
  return element;
}

export function inCount(count: number, noun = ''): string {
  const digits = count.toLocaleString('en-US');
  return noun ? `${digits} ${noun}${count === 1 ? '' : 's'}` : digits;
}

export function inTime(microseconds: number): string {
  if (microseconds < 999.5) return `${Math.round(microseconds)} µs`;
  const [value, unit] =
    microseconds < 999_500 ? [microseconds / 1e3, 'ms'] : [microseconds / 1e6, 's'];
  return `${value.toFixed(value < 99.95 ? 1 : 0)} ${unit}`;
}

/** A time since the trace began. */
export function moment(microseconds: number, decimals = 3): string {
  return `${(microseconds / 1e6).toFixed(decimals)} s`;
}

/** Gives a function that runs `paint` once before the next frame, however often it is called. */
export function oncePerFrame(paint: () => void): () => void {
  let isDue = false;
  return () => {
    if (isDue) return;
    isDue = true;
    requestAnimationFrame(() => {
      isDue = false;
      paint();
    });
  };
}

/** Runs the handler of a key that is pressed with no modifier but Shift. */
export function onKeys(target: HTMLElement, handlers: Record<string, () => void>): void {
  target.addEventListener('keydown', (event) => {
    const isTyping =
      event.target instanceof HTMLInputElement &&
      event.target.type !== 'checkbox' &&
      event.target !== target;
    if (isTyping || event.ctrlKey || event.metaKey || event.altKey || !handlers[event.key]) return;
    event.preventDefault();
    handlers[event.key]();
  });
}
