// The `wcause` object of a loop script: it checks its arguments, and queues real input.
import type { Target, Wcause } from '../../../npm/wcause';
import { isPoint, isTarget } from './aim';
import { find } from './find';
import { BUTTONS, click, drag, type Gesture, hover, MODIFIERS, upload, wheel } from './gestures';
import { BOOLEAN, checkOptions, NUMBER, type Rule, show, wholeUpTo } from './options';

/** `plan` is called when its turn comes, as earlier input may change the page. */
type Enqueue = (name: string, plan: () => Gesture) => Promise<void>;

const namesOne = (table: object, name: unknown): boolean => Object.hasOwn(table, String(name));

const POINT: Rule = ['[x, y]', isPoint];
const button: Rule = [
  `one of ${Object.keys(BUTTONS).join(', ')}`,
  (name) => namesOne(BUTTONS, name),
];
const modifiers: Rule = [
  `an array of ${Object.keys(MODIFIERS).join(', ')}`,
  (keys) => Array.isArray(keys) && keys.every((key) => namesOne(MODIFIERS, key)),
];
const POINTER = { modifiers, position: POINT };
const CLICK = { button, ...POINTER, clickCount: wholeUpTo(3) };
const WHEEL = { deltaX: NUMBER, deltaY: NUMBER, ...POINTER };
const DRAG: Record<string, Rule> = {
  button,
  modifiers,
  sourcePosition: POINT,
  targetPosition: POINT,
  via: ['an array of places', (places) => Array.isArray(places) && places.every(isTarget)],
  steps: wholeUpTo(1000),
};

/** Takes a target off the front of the arguments. Two numbers are a point. */
function takeTarget(rest: unknown[]): Target {
  const target = typeof rest[0] === 'number' ? rest.splice(0, 2) : rest.shift();
  if (isTarget(target)) return target;
  throw `expected a selector, an element or a point, but got ${show(target)}`;
}

function takeOptions<Options>(rest: unknown[], rules: Record<string, Rule>): Options {
  // Such are the index and the array that `selectors.forEach(wcause.click)` passes.
  if (typeof rest[0] === 'number' && Array.isArray(rest[1])) return {} as Options;
  if (rest.length > 1) throw `it has too many arguments: ${rest.map(show).join(', ')}`;
  return checkOptions(rest[0], rules);
}

function takeFiles(rest: unknown[]): string[] {
  const files = [rest.shift()].flat();
  if (files.length > 0 && files.every((file) => typeof file === 'string')) return files;
  throw 'expected the path of a file, or an array of paths';
}

const PLANS: Record<Exclude<keyof Wcause, 'find' | 'round'>, (rest: unknown[]) => Gesture> = {
  click: (rest) => click(takeTarget(rest), takeOptions(rest, CLICK)),
  dblclick: (rest) =>
    click(takeTarget(rest), {
      ...takeOptions<object>(rest, { button, ...POINTER }),
      clickCount: 2,
    }),
  hover: (rest) => hover(takeTarget(rest), takeOptions(rest, POINTER)),
  wheel(rest) {
    const target = takeTarget(rest);
    const isPair = rest.length === 2 && typeof rest[0] === 'number';
    return wheel(
      target,
      takeOptions(isPair ? [{ deltaX: rest[0], deltaY: rest[1] }] : rest, WHEEL),
    );
  },
  drag: (rest) => drag(takeTarget(rest), takeTarget(rest), takeOptions(rest, DRAG)),
  upload: (rest) => upload(takeTarget(rest), takeFiles(rest), takeOptions(rest, { drop: BOOLEAN })),
  type([text, ...rest]) {
    takeOptions(rest, {});
    return [{ type: 'type', text: String(text) }];
  },
  press([key, ...rest]) {
    takeOptions(rest, {});
    return [{ type: 'press', key: String(key) }];
  },
};

function round(): never {
  throw new Error(
    'wcause.round is for `wcause leak --attach`. In a loop script, `loop` is the round',
  );
}

export function inputApi(enqueue: Enqueue): object {
  const api: Record<string, unknown> = { find, round };
  for (const [name, plan] of Object.entries(PLANS)) {
    api[name] = (...rest: unknown[]) => enqueue(name, () => plan(rest));
  }
  return api;
}
