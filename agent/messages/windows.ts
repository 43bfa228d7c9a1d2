// Links the messages between windows to their senders, without touching the messages.
//
// The browser takes `event.source` from the code that calls postMessage, so no wrapper may call it.
// Within an origin, a proxy notes the call and steps aside. Across origins nothing can be patched,
// so each agent tells the other windows which of its events is running: messages keep their order.
import { startCause } from '../contexts/start';
import { isV8 } from '../core/call-sites';
import { agentIsEverywhere } from '../core/config';
import { contextKind } from '../core/context';
import { actionOf, type Cause, linkFrom } from '../core/edges';
import { action, ensureEvent, onEventStart, type TracedEvent } from '../core/events';
import {
  apply,
  type Around,
  disguise,
  getPrototypeOf,
  getterOf,
  list,
  min,
  NativeProxy,
  now,
  patchGetter,
  replace,
  SafeWeakMap,
  SafeWeakRef,
  scope,
} from '../core/patch';
import { Queue } from '../core/queue';
import { flushEarly, warn } from '../core/sink';
import { setCause } from '../hooks/causes';
import { Note, note } from './envelope';

const NOTES_PER_SECOND = 5000;

const sourceOf = getterOf('MessageEvent', 'source');
const timeOf = getterOf('Event', 'timeStamp');

/** The calls of this window's postMessage whose messages have yet to arrive. */
const posted = new Queue<{ cause: Cause; time: number; by: TracedEvent }>();
/** The windows of other origins that this one may post to. */
const audience = list<SafeWeakRef<Window>>();
/** For each of those, the link that it announced last. */
const announced = new SafeWeakMap<Window, Cause>();
let nextCause: Cause = 0;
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
  if ((notesThisSecond += audience.length) <= NOTES_PER_SECOND) return true;
  warn(
    'events came too fast to tell frames of other origins of each, so some messages have no known cause',
  );
  return false;
}

function announceEvent(event: TracedEvent | undefined): void {
  if (event === lastEvent || audience.length === 0) return;
  if (event && !withinBudget()) return announceEvent(undefined);
  lastEvent = event;
  if (event) announce(linkFrom(actionOf(event.id, 'postMessage')));
  else announceDocument();
}

/** A script may post to `top` and call no hook. While the document loads, that much is known of it. */
export function announceDocument(): void {
  announce(audience.length > 0 && document.readyState === 'loading' ? linkFrom(startCause()) : 0);
}

function announce(link: Cause): void {
  for (let i = audience.length - 1; i >= 0; i--) {
    const other = audience[i].deref();
    if (!other || other.closed) audience.splice(i, 1);
    else if (!isSameOrigin(other)) postNote(other, Note.Running, link);
  }
}

/** Keeps `other` told of this window's events from now on, if it is of another origin. */
export function addToAudience(other: Window | null): void {
  if (!agentIsEverywhere || !other || isSameOrigin(other) || announced.has(other)) return;
  announced.set(other, 0);
  audience.push(new SafeWeakRef(other));
}

export function noteAnnouncement(event: MessageEvent, link: Cause): void {
  const source = sourceOf(event);
  if (!source) return;
  addToAudience(source);
  announced.set(source, link);
}

/** A call that threw, or named another origin, sent nothing. Chromium dates a message from its call. */
function takeByTime(event: MessageEvent): Cause {
  const time = timeOf(event);
  while (min(posted.peek(0)?.by.end ?? Infinity, posted.peek(1)?.time ?? Infinity) < time)
    posted.shift();
  return (posted.peek(0)?.time ?? Infinity) > time ? 0 : posted.shift()!.cause;
}

/** Other browsers do not, so there a note goes just ahead of each message. */
export function noteNextMessage(cause: Cause): void {
  nextCause = cause;
}

function takePosted(event: MessageEvent): Cause {
  const cause = isV8 ? takeByTime(event) : nextCause;
  nextCause = 0;
  return cause;
}

export function explainWindowMessage(event: MessageEvent): void {
  const source = sourceOf(event);
  if (source && !isSameOrigin(source)) setCause(event, announced.get(source) ?? 0);
  else if (source || event.origin === scope.origin) setCause(event, takePosted(event));
}

/** A script that only posts to another window would otherwise never begin an event. */
const beginEventFirst: Around = (original, self, args) => {
  if (audience.length > 0) ensureEvent();
  return apply(original, self, args);
};

export function installWindowMessages(): void {
  const { postMessage } = scope;
  const handler = {
    __proto__: null,
    get apply(): undefined {
      const cause = action('postMessage');
      if (contextKind !== 'page') flushEarly();
      if (isV8) posted.push({ cause, time: now(), by: ensureEvent() });
      else apply(postMessage, scope, [note(Note.Posting, cause), '*']);
      return undefined;
    },
  };
  replace(scope, 'postMessage', 'value', (original) =>
    disguise(new NativeProxy(original, handler), original),
  );
  addToAudience(scope.parent);
  addToAudience(scope.top);
  addToAudience(scope.opener);
  onEventStart(announceEvent);
  for (const name of ['frames', 'opener', 'parent']) patchGetter(scope, name, beginEventFirst);
  patchGetter(HTMLIFrameElement.prototype, 'contentWindow', beginEventFirst);
}
