// Tells what the user did, for what the app can bring about too: focus, scrolling, selection, edits.
import { listenFirst } from '../core/context';
import { actionOf, type Cause } from '../core/edges';
import { instantEvent } from '../core/events';
import {
  getOwnPropertyDescriptor,
  getterOf,
  instanceTest,
  methodOf,
  now,
  SafeWeakMap,
  SafeWeakRef,
  scope,
  uncurry,
} from '../core/pristine';
import { BRIEF_MS, noteInput } from './causes';
import { labelOf } from './labels';

/** A piece of input, to which the browser answers by scrolling what it went through. */
interface Gesture {
  /** When it came, or last explained an event. */
  time: number;
  /** Whether it has a change of the selection yet to explain. */
  selects: boolean;
  /** The element whose contents it changes. */
  edits: SafeWeakRef<Node> | undefined;
  edit: Cause;
}

const MOVING_KEY = /^(?:Arrow\w+|Page\w+|Home|End|Tab| )$/;

const isUiEvent = instanceTest('UIEvent');
const getDevice =
  scope.UIEvent && getOwnPropertyDescriptor(scope.UIEvent.prototype, 'sourceCapabilities')?.get;
const deviceOf = getDevice && uncurry(getDevice);
const pathOf = methodOf('Event', 'composedPath');
const keyOf = getterOf('KeyboardEvent', 'key');
const pointerTypeOf = getterOf('PointerEvent', 'pointerType');
const mutatedNodeOf = getterOf('MutationRecord', 'target');
const rootElementOf = getterOf('Document', 'documentElement');
const contains = methodOf('Node', 'contains');
const exec = methodOf('RegExp', 'exec');

const gestureAt = new SafeWeakMap<object, Gesture>();
let latest: Gesture | undefined;

function beginGesture(path: object[], selects: boolean, edits?: Node): void {
  latest = { time: now(), selects, edits: edits && new SafeWeakRef(edits), edit: 0 };
  for (let i = 0; i < path.length; i++) gestureAt.set(path[i], latest);
}

function currentGesture(): Gesture | undefined {
  return latest && now() - latest.time <= BRIEF_MS ? latest : undefined;
}

/** A mouse scrolls only by a scroll bar, whose press goes to the very element that scrolls. */
function onPress(event: Event): void {
  const path = pathOf(event);
  if (pointerTypeOf(event) !== 'mouse') beginGesture(path, false);
  else beginGesture([path[0] === rootElementOf(document) ? document : path[0]], false);
}

function onKey(event: Event): void {
  beginGesture(exec(MOVING_KEY, keyOf(event)) ? pathOf(event) : [], true);
}

/** For an event of the browser's that no action of the app explains: whether input does. */
export function isByUser(event: Event, type: string, target: object): boolean {
  // Chromium names the device whose press or key has moved the focus.
  if (deviceOf && isUiEvent(event) && deviceOf(event) !== null) return true;
  const gesture = currentGesture();
  if (!gesture || gestureAt.get(target) !== gesture) return false;
  if (type === 'selectionchange' && gesture.selects) gesture.selects = false;
  else if (type === 'scroll' || type === 'scrollend') gesture.time = now();
  else return false;
  return true;
}

/** For mutations that no code of the app made: the user's edit, if they are in what was edited. */
export function editBehind(mutations: MutationRecord[]): Cause {
  const gesture = currentGesture();
  const editor = gesture?.edits?.deref();
  for (let i = 0; editor && i < mutations.length; i++) {
    if (contains(editor, mutatedNodeOf(mutations[i])))
      return (gesture!.edit ||= actionOf(
        instantEvent('input', labelOf('input', editor), true),
        'edit',
      ));
  }
  return 0;
}

export function installInput(): void {
  if (!scope.document) return;
  const on = (type: string, endsBriefCauses: boolean, begin: (event: Event) => void): void =>
    listenFirst(type, (event: Event) => {
      if (!event.isTrusted) return;
      if (endsBriefCauses) noteInput();
      begin(event);
    });
  on('keydown', true, onKey);
  on('pointerdown', true, onPress);
  on('wheel', true, (event) => beginGesture(pathOf(event), false));
  on('selectstart', false, (event) => beginGesture(pathOf(event), true));
  on('beforeinput', false, (event) => beginGesture(pathOf(event), true, pathOf(event)[0]));
}
