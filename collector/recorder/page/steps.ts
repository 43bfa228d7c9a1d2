// Sends steps to the collector, and hears the input from which they are made.
import type { Action } from './actions';
import { factsOf } from './facts';
import { PANEL_TAG } from './panel';

declare function wcauseRecord(message: string): void;

type Kind = 'state' | 'loaded' | 'restart' | 'done';

let facts: string[] = [];
let latest: Action | undefined;
let beforeAction = (): void => {};

export function post(message: object): void {
  wcauseRecord(JSON.stringify(message));
}

export function warn(warning: string): void {
  post({ kind: 'warning', warning });
}

export function send(kind: Kind): void {
  if (kind === 'restart' || kind === 'done') beforeAction();
  if (kind === 'restart') latest = undefined;
  post({ kind, facts: (facts = factsOf(top!.document)) });
}

/** Those that were last sent. */
export const knownFacts = (): string[] => facts;

/** That of the last step, unless this document did not make it. */
export const latestAction = (): Action | undefined => latest;

export function onBeforeAction(listener: () => void): void {
  beforeAction = listener;
}

/** Adds a step that began in the state `before`. */
export function addStep(action: Action, before: string[]): void {
  latest = action;
  post({
    kind: 'action',
    ...action,
    facts: before,
    width: top!.innerWidth,
    height: top!.innerHeight,
  });
}

/** Adds a step that begins now. */
export function act(action: Action): void {
  beforeAction();
  addStep(action, (facts = factsOf(top!.document)));
}

/** Replaces the last `count` steps with one, as when a press turns out to be a drag. */
export function amend(action: Action, count = 1): void {
  latest = action;
  post({ kind: 'amend', ...action, count });
}

export const isOurs = (event: Event): boolean => (event.target as Element).localName === PANEL_TAG;

/** Hears real input to the app before the app does, so the facts are those of the state before. */
export function listen<Type extends keyof WindowEventMap>(
  type: Type,
  handle: (target: Element, event: WindowEventMap[Type]) => void,
): void {
  const listener = (event: WindowEventMap[Type]): void => {
    const [target] = event.composedPath();
    if (event.isTrusted && !isOurs(event) && target instanceof Element) handle(target, event);
  };
  addEventListener(type, listener, { capture: true, passive: true });
}
