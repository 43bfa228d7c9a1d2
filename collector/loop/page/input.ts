// The `wcause` object of a loop script: it queues real input for the collector to send.

import { pointOn } from './aim';

export type Input =
  | { type: 'click'; x: number; y: number }
  | { type: 'type'; text: string }
  | { type: 'press'; key: string };

/** Input is worked out when its turn comes, as earlier input may change the page. */
type Enqueue = (prepare: () => Input) => Promise<void>;

export function inputApi(enqueue: Enqueue): object {
  return {
    click: (target: string | Element | number, y?: number) =>
      enqueue(() => {
        if (typeof target !== 'number') return { type: 'click', ...pointOn(target) };
        if (typeof y !== 'number') throw new Error('wcause.click takes a selector, or x and y');
        return { type: 'click', x: target, y };
      }),
    type: (text: unknown) => enqueue(() => ({ type: 'type', text: String(text) })),
    press: (key: unknown) => enqueue(() => ({ type: 'press', key: String(key) })),
  };
}
