// Tells windows of other origins which event is running here, since their postMessage cannot be
// patched. Messages keep their order, so each belongs to the event announced last.
import { startCause } from '../contexts/start';
import { agentIsEverywhere } from '../core/config';
import { actionOf, type Cause, linkFrom } from '../core/edges';
import { ensureEvent, onEventStart, type TracedEvent } from '../core/events';
import {
  apply,
  type Around,
  getPrototypeOf,
  isObject,
  list,
  now,
  patchGetter,
  patchMethod,
  SafeWeakMap,
  SafeWeakRef,
  scope,
} from '../core/patch';
import { warn } from '../core/sink';
import { Note, note } from './envelope';

const NOTES_PER_SECOND = 5000;

/** The windows of other origins that have an agent. */
const known = list<SafeWeakRef<Window>>();
const isKnown = new SafeWeakMap<Window, true>();
/** The windows that the app has got hold of. An embed that it never speaks to costs nothing. */
const held = new SafeWeakMap<object, true>();
let holdsAll = false;
/** The number of windows that were told of the last event. */
let peerCount = 0;
let lastEvent: TracedEvent | undefined;
let second = 0;
let notesThisSecond = 0;

export function isSameOrigin(other: Window): boolean {
  // The prototype of a window of another origin is hidden, and asking throws nothing.
  return getPrototypeOf(other) !== null;
}

export function postNote(other: Window, kind: Note, value: unknown): void {
  other.postMessage(note(kind, value), '*');
}

function withinBudget(): boolean {
  const time = now();
  if (time - second > 1000) {
    second = time;
    notesThisSecond = 0;
  }
  if ((notesThisSecond += peerCount) <= NOTES_PER_SECOND) return true;
  warn(
    'events came too fast to tell frames of other origins of each, so some messages have no known cause',
  );
  return false;
}

function announceEvent(event: TracedEvent | undefined): void {
  if (event === lastEvent || peerCount === 0) return;
  if (event && !withinBudget()) return announceEvent(undefined);
  lastEvent = event;
  if (event) announce(linkFrom(actionOf(event.id, 'postMessage')));
  else announceDocument();
}

/** A script may post to `top` and call no hook. While the document loads, that much is known of it. */
export function announceDocument(): void {
  announce(peerCount > 0 && document.readyState === 'loading' ? linkFrom(startCause()) : 0);
}

function announce(link: Cause): void {
  peerCount = 0;
  for (let i = known.length - 1; i >= 0; i--) {
    const other = known[i].deref();
    if (!other || other.closed) {
      known.splice(i, 1);
    } else if (holdsAll || held.has(other)) {
      peerCount++;
      if (!isSameOrigin(other)) postNote(other, Note.Running, link);
    }
  }
}

/** Notes that `other` has an agent, if it is of another origin. */
export function addCrossOriginPeer(other: Window | null): void {
  if (!agentIsEverywhere || !other || isSameOrigin(other) || isKnown.has(other)) return;
  onEventStart(announceEvent);
  isKnown.set(other, true);
  known.push(new SafeWeakRef(other));
  if (holdsAll || held.has(other)) peerCount++;
}

/** The app is about to get a window, and may post to it at once, in a script that calls no hook. */
function beforeUse(isNew: boolean): void {
  if (isNew) {
    peerCount++;
    lastEvent = undefined;
  }
  if (peerCount > 0) announceEvent(ensureEvent());
}

const givesWindow: Around = (original, self, args) => {
  const other = apply(original, self, args);
  if (!isObject(other)) return other;
  const isNew = !held.has(other) && isKnown.has(other as Window);
  held.set(other, true);
  beforeUse(isNew);
  return other;
};

const givesFrames: Around = (original, self, args) => {
  const isNew = !holdsAll && known.length > 0;
  holdsAll = true;
  beforeUse(isNew);
  return apply(original, self, args);
};

export function installCrossOriginPeers(): void {
  for (const other of [scope.parent, scope.top, scope.opener]) {
    if (other) held.set(other, true);
    addCrossOriginPeer(other);
  }
  patchGetter(scope, 'frames', givesFrames);
  patchGetter(scope, 'opener', givesWindow);
  patchGetter(scope, 'parent', givesWindow);
  patchMethod(scope, 'open', givesWindow);
  for (const type of [HTMLIFrameElement, HTMLObjectElement])
    patchGetter(type.prototype, 'contentWindow', givesWindow);
  patchGetter(MessageEvent.prototype, 'source', givesWindow);
}
