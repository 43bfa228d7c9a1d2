// Links the messages between windows to their senders, without touching the messages.
//
// The browser takes `event.source` from the code that calls postMessage, so no wrapper may call it.
// Within an origin, a proxy notes the call and steps aside. For other origins, see cross-origin-peers.ts.
import { isV8 } from '../core/call-sites';
import { contextKind } from '../core/context';
import type { Cause } from '../core/edges';
import { action, ensureEvent, type TracedEvent } from '../core/events';
import {
  apply,
  disguise,
  getterOf,
  min,
  NativeProxy,
  now,
  replace,
  SafeWeakMap,
  scope,
} from '../core/patch';
import { Queue } from '../core/queue';
import { flushEarly } from '../core/sink';
import { setCause } from '../hooks/causes';
import { addCrossOriginPeer, installCrossOriginPeers, isSameOrigin } from './cross-origin-peers';
import { Note, note } from './envelope';

const sourceOf = getterOf('MessageEvent', 'source');
const timeOf = getterOf('Event', 'timeStamp');

/** The calls of this window's postMessage whose messages have yet to arrive. */
const posted = new Queue<{ cause: Cause; time: number; by: TracedEvent }>();
/** For each window of another origin, the link that it announced last. */
const announced = new SafeWeakMap<Window, Cause>();
let nextCause: Cause = 0;

export function noteAnnouncement(event: MessageEvent, link: Cause): void {
  const source = sourceOf(event);
  if (!source) return;
  addCrossOriginPeer(source);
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
  installCrossOriginPeers();
}
