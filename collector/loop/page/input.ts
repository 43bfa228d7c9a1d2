// The `wcause` object of a loop script: it queues real input for the collector to send.

export type Input =
  | { type: 'click'; x: number; y: number }
  | { type: 'type'; text: string }
  | { type: 'press'; key: string };

/** Input is worked out when its turn comes, as earlier input may change the page. */
type Enqueue = (prepare: () => Input) => Promise<void>;

function middleOf(target: string | Element): Input {
  const element = typeof target === 'string' ? document.querySelector(target) : target;
  if (!element) throw new Error(`wcause.click: nothing matches ${target}`);
  const middle = (): { x: number; y: number; hasSize: boolean } => {
    const box = element.getClientRects()[0] ?? element.getBoundingClientRect();
    const hasSize = box.width > 0 && box.height > 0;
    return { x: box.left + box.width / 2, y: box.top + box.height / 2, hasSize };
  };
  const isInView = (): boolean => {
    const { x, y } = middle();
    const root = element.getRootNode() as Document | ShadowRoot;
    return element.contains(root.elementFromPoint?.(x, y) ?? null);
  };
  if (!middle().hasSize) throw new Error(`wcause.click: ${target} is not visible`);
  if (!isInView())
    element.scrollIntoView({ block: 'center', inline: 'center', behavior: 'instant' });
  const { x, y } = middle();
  return { type: 'click', x, y };
}

export function inputApi(enqueue: Enqueue): object {
  return {
    click: (target: string | Element | number, y?: number) =>
      enqueue(() => {
        if (typeof target !== 'number') return middleOf(target);
        if (typeof y !== 'number') throw new Error('wcause.click takes a selector, or x and y');
        return { type: 'click', x: target, y };
      }),
    type: (text: unknown) => enqueue(() => ({ type: 'type', text: String(text) })),
    press: (key: unknown) => enqueue(() => ({ type: 'press', key: String(key) })),
  };
}
