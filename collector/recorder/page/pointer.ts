// Records clicks, drags and the wheel. A press is a click until what follows shows it to be more.
import { type Action, call, heldKeys, type Options } from './actions';
import { type Place, placeOf, placeOfPoint, placeWithin } from './places';
import { act, amend, latestAction, listen } from './steps';

interface Press {
  event: PointerEvent;
  place: Place;
  exactPlace: Place;
  options: Options;
  action: Action;
  farthest: MouseEvent;
  /** The press whose step comes just before this one's. */
  previous?: Press;
}

const BUTTONS = [undefined, "'middle'", "'right'", "'back'", "'forward'"];
const DRAG_DISTANCE = 8;
/** Turns of the wheel that are closer than this are one step. */
const WHEEL_PAUSE_MS = 500;

let press: Press | undefined;
let turn: { place: Place; kind: string; x: number; y: number; time: number; action?: Action };

const distance = (a: MouseEvent, b: MouseEvent): number => Math.hypot(a.x - b.x, a.y - b.y);

function modifiersOf(event: MouseEvent): string | undefined {
  const keys = heldKeys(event).map((key) => `'${key}'`);
  return keys.length ? `[${keys.join(', ')}]` : undefined;
}

/** Only while its step is the last, and still a click. */
export function latestPress(): Press | undefined {
  return press && press.action === latestAction() ? press : undefined;
}

function begin(target: Element, event: PointerEvent): void {
  const place = placeOf(target, event);
  const options = { button: BUTTONS[event.button], modifiers: modifiersOf(event) };
  const action = call('click', place, [], { ...options, position: place.position });
  const previous = latestPress();
  if (previous) previous.previous = undefined;
  const exactPlace = placeWithin(target, event);
  press = { event, place, exactPlace, options, action, farthest: event, previous };
  act(action);
}

function endDrag(end: Place, via?: Place): void {
  const { exactPlace, options } = latestPress() ?? {};
  if (!exactPlace) return;
  const positions = { sourcePosition: exactPlace.position, targetPosition: end.position };
  amend(
    call('drag', exactPlace, [end.target], {
      ...options,
      ...positions,
      via: via && `[${via.target}]`,
    }),
  );
}

function release(target: Element, event: PointerEvent): void {
  const { event: start, farthest, exactPlace } = latestPress() ?? {};
  if (!start || !farthest) return;
  const reach = Math.max(distance(start, farthest), distance(start, event));
  if (reach <= DRAG_DISTANCE) return;
  // Any other element may be the one that is dragged, or be there only for the drag.
  const onSurface = target.matches('canvas, input[type=range]') && placeWithin(target, event);
  const end =
    onSurface && onSurface.target === exactPlace!.target ? onSurface : placeOfPoint(event);
  const cameBack = reach > distance(start, event) + DRAG_DISTANCE;
  endDrag(end, cameBack ? placeOfPoint(farthest) : undefined);
}

function doubleClick(): void {
  const first = latestPress()?.previous;
  if (!first) return;
  amend(call('dblclick', first.place, [], { ...first.options, position: first.place.position }), 2);
}

/** What stays put while its contents go by. */
function wheeledElement(event: WheelEvent): Element {
  const stays = (node: EventTarget): node is Element =>
    node instanceof Element &&
    (node.matches('canvas, svg') || /auto|scroll/.test(getComputedStyle(node).overflow));
  return event.composedPath().find(stays) ?? document.documentElement;
}

function wheel(event: WheelEvent): void {
  const modifiers = modifiersOf(event);
  const isUpright = Math.abs(event.deltaY) >= Math.abs(event.deltaX);
  const kind = [modifiers, isUpright, Math.sign(isUpright ? event.deltaY : event.deltaX)].join();
  const goesOn =
    turn?.kind === kind &&
    turn.action === latestAction() &&
    event.timeStamp - turn.time < WHEEL_PAUSE_MS;
  if (!goesOn)
    turn = { place: placeWithin(wheeledElement(event), event), kind, x: 0, y: 0, time: 0 };
  turn.x += event.deltaX;
  turn.y += event.deltaY;
  turn.time = event.timeStamp;
  const [deltaX, deltaY] = [turn.x, turn.y].map((sum) =>
    sum ? `${+sum.toPrecision(5)}` : undefined,
  );
  if (!deltaX && !deltaY) return;
  turn.action = call('wheel', turn.place, [], {
    deltaX,
    deltaY,
    modifiers,
    position: turn.place.position,
  });
  (goesOn ? amend : act)(turn.action);
}

export function watchPointer(): void {
  listen('pointerdown', (target, event) => target.closest('select') || begin(target, event));
  listen('pointermove', (_, event) => {
    if (
      press &&
      event.buttons &&
      distance(press.event, event) > distance(press.event, press.farthest)
    ) {
      press.farthest = event;
    }
  });
  listen('pointerup', release);
  listen('dblclick', doubleClick);
  listen('wheel', (_, event) => wheel(event));

  // HTML drag and drop, which takes the pointer's events away.
  let isDragging = false;
  listen('dragstart', () => (isDragging = true));
  listen('drop', (target, event) => isDragging && endDrag(placeWithin(target, event)));
  listen('dragend', (_, event) => {
    if (isDragging) endDrag(placeOfPoint(event));
    isDragging = false;
  });
}
