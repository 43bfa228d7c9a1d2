// Lets the agents of windows with one origin, whose code can call each other's, ask each other.
import { listenFirst } from '../core/context';
import { type Cause, linkFrom } from '../core/edges';
import { action, runningEvent } from '../core/events';
import { getterOf, instanceTest, list, methodOf, SafeWeakRef, scope } from '../core/pristine';

export interface Peer {
  /** When its running event began, on a clock that all windows share; else 0. */
  runningSince(): number;
  /** A link to its running event, which is calling into another window. */
  call(): Cause;
  /** Whether `value` was made in its window. */
  owns(value: unknown): boolean;
  /** What it has offered to `share`. */
  shared: unknown[];
}

export interface Question {
  peers?: SafeWeakRef<Peer>[];
  /** Asks the owner of this frame for links to the actions that loaded its document. */
  frame?: Element | null;
  isBlank?: boolean;
  causes?: Cause[];
}

const QUESTION = 'wcause:question';

const NativeCustomEvent = scope.CustomEvent;
const dispatch = methodOf('EventTarget', 'dispatchEvent');
const detailOf = getterOf('CustomEvent', 'detail');
const currentScript = getterOf('Document', 'currentScript');
const timeOrigin = scope.performance?.timeOrigin;

const self: Peer = {
  runningSince(): number {
    const event = runningEvent();
    if (event) return timeOrigin + event.start;
    // A script that has not called its own agent yet is running all the same.
    return currentScript(document) ? 1 : 0;
  },
  call: () => linkFrom(action('call')),
  owns: instanceTest('Object'),
  shared: [],
};

let peers = list<SafeWeakRef<Peer>>();
let hasLeft = false;

function isAlone(): boolean {
  return peers.length <= 1 && !hasLeft;
}

/** Asks the agent of another window of this origin, which fills in what it knows. */
export function ask(other: Window, question: Question): Question {
  dispatch(other, new NativeCustomEvent(QUESTION, { detail: question }));
  return question;
}

export function answerPeers(frameCauses: (frame: Element, isBlank: boolean) => Cause[]): void {
  listenFirst(QUESTION, (event) => {
    const question: Question = detailOf(event);
    question.peers = peers;
    if (question.frame) question.causes = frameCauses(question.frame, question.isBlank!);
  });
}

/** The microtasks of a window that has gone never run, so its last event would never end. */
export function leavePeers(): void {
  hasLeft = true;
  for (let i = peers.length - 1; i >= 0; i--) {
    if ((peers[i].deref() ?? self) === self) peers.splice(i, 1);
  }
}

/** Offers `own` to other agents. Gives a way to find its like in the window that made a value. */
export function share<T>(own: T): (value: unknown) => T {
  const index = self.shared.push(own) - 1;
  return (value) => {
    if (isAlone() || self.owns(value)) return own;
    for (let i = 0; i < peers.length; i++) {
      const peer = peers[i].deref();
      if (peer?.owns(value)) return peer.shared[index] as T;
    }
    return own;
  };
}

/** Joins the agents that `relative` knows, or else stands alone. */
export function joinPeers(relative: Window | null | undefined): void {
  peers = (relative && ask(relative, {}).peers) ?? peers;
  leavePeers();
  peers.push(new SafeWeakRef(self));
  hasLeft = false;
}

/** A link to the event of another window that is calling into this one, if there is one. */
export function callingPeer(): Cause {
  let caller: Peer | undefined;
  let latest = 0;
  for (let i = 0; i < peers.length && peers.length > 1; i++) {
    const peer = peers[i].deref();
    const since = peer && peer !== self ? peer.runningSince() : 0;
    if (since <= latest) continue;
    caller = peer;
    latest = since;
  }
  return caller?.call() ?? 0;
}
