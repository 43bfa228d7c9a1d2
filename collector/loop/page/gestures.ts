// Breaks clicks, drags and the like into the input that collector/loop/input.c sends.
//
// They are generators, since each place is looked up only when the input before it has been sent.
import type {
  Button,
  ClickOptions,
  DragOptions,
  Modifier,
  PointerOptions,
  Target,
  UploadOptions,
  WheelOptions,
} from '../../../npm/wcause';
import { elementOf, isInView, type Point, pointOn, pointOver } from './aim';

/** The parameters of DevTools' Input.dispatchMouseEvent. */
interface MouseInput extends Point {
  type: 'mouseMoved' | 'mousePressed' | 'mouseReleased' | 'mouseWheel';
  modifiers: number;
  button?: Button;
  buttons?: number;
  clickCount?: number;
  force?: number;
  deltaX?: number;
  deltaY?: number;
}

export type Input =
  | { type: 'mouse'; events: MouseInput[] }
  | { type: 'type'; text: string }
  | { type: 'press'; key: string }
  | { type: 'key'; key: Modifier; down: boolean; modifiers: number }
  | { type: 'fill'; files: string[]; element: Element }
  | { type: 'choose'; files: string[]; events: MouseInput[] }
  | { type: 'drop'; files: string[]; x: number; y: number };

export type Gesture = Iterable<Input>;

/** The bits of MouseEvent.buttons, and of DevTools' modifiers. */
export const BUTTONS = { left: 1, right: 2, middle: 4, back: 8, forward: 16 };
export const MODIFIERS = { Alt: 1, Control: 2, Meta: 4, Shift: 8 };

const DRAG_STEPS = 8;
/** Past the few pixels after which browsers and libraries take a press for a drag. */
const DRAG_START_PIXELS = 12;
/** PointerEvent.pressure of a mouse while a button is down. */
const PRESSURE = 0.5;

const mouse = (...events: MouseInput[]): Input => ({ type: 'mouse', events });

/** Some apps read the flags of a mouse event, and some follow the keys, so the keys go down too. */
function* holding(keys: readonly Modifier[] = [], act: (modifiers: number) => Gesture): Gesture {
  let modifiers = 0;
  for (const key of keys) {
    modifiers |= MODIFIERS[key];
    yield { type: 'key', key, down: true, modifiers };
  }
  yield* act(modifiers);
  for (const key of [...keys].reverse()) {
    modifiers &= ~MODIFIERS[key];
    yield { type: 'key', key, down: false, modifiers };
  }
}

function down(button: Button): Partial<MouseInput> {
  return { button, buttons: BUTTONS[button], force: PRESSURE };
}

function clicksAt(point: Point, modifiers: number, options: ClickOptions = {}): MouseInput[] {
  const { button = 'left', clickCount: count = 1 } = options;
  const events: MouseInput[] = [{ type: 'mouseMoved', ...point, modifiers }];
  for (let clickCount = 1; clickCount <= count; clickCount++) {
    events.push(
      { type: 'mousePressed', ...point, modifiers, clickCount, ...down(button) },
      { type: 'mouseReleased', ...point, modifiers, clickCount, button, buttons: 0 },
    );
  }
  return events;
}

export function click(target: Target, options: ClickOptions): Gesture {
  return holding(options.modifiers, (modifiers) => [
    mouse(...clicksAt(pointOn(target, options.position), modifiers, options)),
  ]);
}

export function hover(target: Target, options: PointerOptions): Gesture {
  return holding(options.modifiers, (modifiers) => [
    mouse({ type: 'mouseMoved', ...pointOn(target, options.position), modifiers }),
  ]);
}

export function wheel(target: Target, options: WheelOptions): Gesture {
  const { deltaX = 0, deltaY = 0 } = options;
  if (!deltaX && !deltaY)
    throw "say how far to turn it, as in wcause.wheel('#map', { deltaY: 100 })";
  return holding(options.modifiers, function* (modifiers) {
    const at = { ...pointOn(target, options.position), modifiers };
    yield mouse({ type: 'mouseMoved', ...at }, { type: 'mouseWheel', ...at, deltaX, deltaY });
    // The wheel is acknowledged before the page hears of it, and a move only after.
    yield mouse({ type: 'mouseMoved', ...at });
  });
}

export function drag(from: Target, to: Target, options: DragOptions): Gesture {
  const { button = 'left', steps = DRAG_STEPS, via = [] } = options;
  return holding(options.modifiers, function* (modifiers) {
    let at = pointOn(from, options.sourcePosition);
    const held = { modifiers, ...down(button) };

    // Moves go one at a time, or the browser would merge them.
    function* moveTo(end: Point, count: number): Gesture {
      const start = at;
      for (let step = 1; step <= count; step++) {
        const along = (a: number, b: number): number => a + ((b - a) * step) / count;
        at = { x: along(start.x, end.x), y: along(start.y, end.y) };
        yield mouse({ type: 'mouseMoved', ...at, ...held });
      }
    }

    function* goTo(target: Target, position: DragOptions['targetPosition'], isFirst: boolean) {
      // A place may appear only once the drag has begun, and to scroll before then would lose it.
      if (isFirst && !isInView(target, position)) {
        const sideways = at.x > DRAG_START_PIXELS ? -DRAG_START_PIXELS : DRAG_START_PIXELS;
        yield* moveTo({ x: at.x + sideways, y: at.y }, 2);
      }
      yield* moveTo(pointOver(target, position), steps);
    }

    yield mouse(
      { type: 'mouseMoved', ...at, modifiers },
      { type: 'mousePressed', ...at, ...held, clickCount: 1 },
    );
    for (let i = 0; i < via.length; i++) yield* goTo(via[i], undefined, i === 0);
    yield* goTo(to, options.targetPosition, via.length === 0);
    // The move that enters an element sends it no dragover, and without one it takes no drop.
    yield* moveTo(at, 1);
    yield mouse({ type: 'mouseReleased', ...at, modifiers, button, buttons: 0, clickCount: 1 });
  });
}

export function* upload(target: Target, files: string[], options: UploadOptions): Gesture {
  const named = options.drop ? null : elementOf(target);
  const element = (named as HTMLLabelElement | null)?.control ?? named;
  if (options.drop) {
    yield { type: 'drop', files, ...pointOn(target) };
  } else if (element?.matches('input[type=file]')) {
    if (files.length > 1 && !element.matches('[multiple]')) throw 'the input takes only one file';
    yield { type: 'fill', files, element };
  } else {
    yield { type: 'choose', files, events: clicksAt(pointOn(target), 0) };
  }
}
