// The envelope in which a message carries its cause, and the agents' own messages to each other.
import { packBaggage, unpackBaggage } from '../core/baggage';
import type { Cause } from '../core/edges';
import {
  apply,
  type Around,
  getterOf,
  instanceTest,
  isArray,
  listen,
  methodOf,
  patchGetter,
  scope,
  type Untyped,
} from '../core/patch';

const ENVELOPE = '\0wcause';
const NOTE = '\0wcause note';

type Envelope = [mark: string, link: Cause, message: unknown, baggage?: unknown[]];

/** What one agent tells another. The app never sees these messages. */
export const enum Note {
  /** From a new worker or frame: the link by which it names the action that started it. */
  Started,
  /** From a worker: the link to the error that it is about to report. */
  Failed,
  /** From a window of another origin: the link to the event that sends its next messages. */
  Running,
  /** From a window to itself: the action that is posting its next message. */
  Posting,
  /** From a worker whose socket is not open yet: a batch of records to pass on. */
  Batch,
  /** To a worker: the shared log of calls of Atomics.notify. */
  Ledger,
  /** To a service worker: a URL that is being fetched, and the link by which to name its answer. */
  Fetching,
}

export type NoteHandler = (note: Note, value: Untyped, event: MessageEvent) => void;

const messageData = getterOf('MessageEvent', 'data');
const extendableData = getterOf('ExtendableMessageEvent', 'data');
const isExtendable = instanceTest('ExtendableMessageEvent');
const pop = methodOf('Array', 'pop');
const stopEvent = methodOf('Event', 'stopImmediatePropagation');

function dataOf(event: Event): unknown {
  return isExtendable(event) ? extendableData(event) : messageData(event);
}

export function seal(link: Cause, message: unknown): Envelope {
  const baggage = packBaggage(message);
  return baggage ? [ENVELOPE, link, message, baggage] : [ENVELOPE, link, message];
}

export function note(kind: Note, value: unknown): unknown {
  return [NOTE, kind, value];
}

function asEnvelope(data: unknown): Envelope | undefined {
  if (!isArray(data) || data[0] !== ENVELOPE) return undefined;
  if (data.length > 3) unpackBaggage(pop(data));
  return data as Envelope;
}

/** The cause that came with a message event of the browser's, if any did. */
export function linkOfMessage(event: Event): Cause | undefined {
  return asEnvelope(dataOf(event))?.[1];
}

/** Takes the notes out of what arrives at `target`, and gives other messages to `onMessage`. */
export function noteListener(
  onNote: NoteHandler,
  onMessage?: (event: MessageEvent) => void,
): EventListener {
  return (event) => {
    if (!event.isTrusted) return;
    const data = dataOf(event);
    if (!isArray(data) || data[0] !== NOTE) return onMessage?.(event as MessageEvent);
    stopEvent(event);
    onNote(data[1], data[2], event as MessageEvent);
  };
}

export function listenForNotes(target: object, onNote: NoteHandler): void {
  listen(target, 'message', noteListener(onNote), true);
}

export function hideEnvelopes(): void {
  const unseal: Around = (original, self, args) => {
    const data = apply(original, self, args);
    const envelope = asEnvelope(data);
    return envelope ? envelope[2] : data;
  };
  patchGetter(scope.MessageEvent?.prototype, 'data', unseal);
  patchGetter(scope.ExtendableMessageEvent?.prototype, 'data', unseal);
}
