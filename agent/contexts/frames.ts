// Ties each document to what loaded it: its frame's owner, a navigation, or the user.
import { agentIsEverywhere } from '../core/config';
import { contextKind, listenFirst, openerWindow, parentWindow } from '../core/context';
import { actionOf, type Cause, Edge, edge, linkFrom, newLink } from '../core/edges';
import { currentEvent } from '../core/events';
import { bare, getterOf, list, methodOf, SafeWeakMap, scope } from '../core/pristine';
import { flush, records } from '../core/sink';
import { captureStack } from '../core/stack';
import { expect, findCauses, findPending } from '../hooks/causes';
import type { Relation } from '../hooks/table';
import { Note, noteListener, type NoteHandler } from '../messages/envelope';
import {
  addCrossOriginPeer,
  announceDocument,
  isSameOrigin,
  postNote,
} from '../messages/cross-origin-peers';
import { explainWindowMessage, noteAnnouncement, noteNextMessage } from '../messages/windows';
import { answerPeers, ask, joinPeers, share } from './peers';
import { recordStart, startCause } from './start';

const BLANK = 'about:blank';
/** A frame's source and its insertion. */
const MOST_CAUSES = 2;
const SOURCES = ['data', 'src', 'srcdoc'];

const SENT_ON = bare<Relation>({ types: ['run'], on: [] });

const hasAttribute = methodOf('Element', 'hasAttribute');
const sourceOf = getterOf('MessageEvent', 'source');
const windowOf = getterOf('HTMLIFrameElement', 'contentWindow');
const findAll = methodOf('Document', 'querySelectorAll');

const ownerOf = share((frame: Element, link: Cause) => expect(frame, SENT_ON, link));
const started = new SafeWeakMap<object, true>();
const loadedFrames = new SafeWeakMap<Element, true>();

/** The actions that loaded the new document in `frame`. None if it was navigated in another way. */
function takeFrameCauses(frame: Element): Cause[] {
  const newest = findPending(frame, 'run');
  const hasSource = SOURCES.some((name) => hasAttribute(frame, name));
  if (!hasSource && newest?.relation !== SENT_ON) return [];
  const isFirst = !loadedFrames.has(frame);
  loadedFrames.set(frame, true);
  if (!newest) return isFirst ? [startCause()] : [];
  if (newest.used) return [];
  newest.used = true;
  return findCauses(frame, 'run');
}

function answerFrame(frame: Element, isBlank: boolean): Cause[] {
  // A frame's first document is blank, whatever is on its way, and must not use the causes up.
  const causes = isBlank ? findCauses(frame, 'run') : takeFrameCauses(frame);
  const links = list<Cause>();
  for (let i = 0; i < causes.length; i++) links.push(linkFrom(causes[i]));
  if (isBlank && links.length === 0) links.push(linkFrom(startCause()));
  return links;
}

function frameOf(source: Window): Element | undefined {
  const frames = findAll(document, 'iframe');
  for (let i = 0; i < frames.length; i++) if (windowOf(frames[i]) === source) return frames[i];
  return undefined;
}

const onNote: NoteHandler = (kind, value, event) => {
  if (kind === Note.Posting) return noteNextMessage(value);
  if (kind === Note.Running) return noteAnnouncement(event, value);
  const source = sourceOf(event);
  addCrossOriginPeer(source);
  const frame = frameOf(source);
  const causes = frame ? takeFrameCauses(frame) : [];
  for (let i = 0; i < causes.length; i++) records.send(causes[i], value[i]);
};

/** Gives whether the frame's owner is known to have loaded this document, or may yet say so. */
function askOwner(event: number): boolean {
  if (isSameOrigin(parentWindow)) {
    const isBlank = location.href === BLANK;
    const causes = ask(parentWindow, { frame: scope.frameElement, isBlank }).causes ?? [];
    for (let i = 0; i < causes.length; i++) edge(causes[i], event, Edge.Trigger);
    return causes.length > 0;
  }
  if (!agentIsEverywhere) return false;
  const links = Array.from({ length: MOST_CAUSES }, newLink);
  links.forEach((link) => edge(link, event, Edge.Trigger));
  postNote(parentWindow, Note.Started, links);
  return !previousUrl();
}

/** The URL of the document that this one replaced, where the browser tells. */
function previousUrl(): string | undefined {
  const url = scope.navigation?.activation?.from?.url;
  return url === BLANK ? undefined : url;
}

/** Called for each document, since a frame's first window may be used again for its second. */
export function startDocument(): void {
  if (started.has(document)) return;
  started.set(document, true);
  const relatives: (Window | null)[] = [parentWindow, scope.top, openerWindow()];
  joinPeers(relatives.find((other) => other && other !== scope && isSameOrigin(other)));
  const isFrame = contextKind === 'frame';
  const isOpened = !isFrame && !document.referrer && !openerWindow() && !previousUrl();
  const event = recordStart('document', isOpened);
  announceDocument();
  if (isOpened || (isFrame && askOwner(event))) return;
  records.loaded(event, location.href);
}

/** A blank frame has no navigate event, but it is asked at once whether it may be unloaded. */
function onBlankUnload(): void {
  const frame = location.href === BLANK && scope.frameElement;
  const stack = frame ? captureStack() : 0;
  if (stack === 0) return;
  const link = linkFrom(actionOf(currentEvent(), 'navigate', stack));
  ownerOf(frame)(frame, link);
  flush();
}

export function installFrames(): void {
  if (location.href === BLANK) listenFirst('beforeunload', onBlankUnload);
  listenFirst('message', noteListener(onNote, explainWindowMessage));
  answerPeers(answerFrame);
}
