// Event handlers in HTML attributes, which the browser compiles and sets by no hook.
import { ensureEvent, runningEvent } from '../core/events';
import {
  argument,
  type Around,
  bare,
  getterOf,
  instanceTest,
  list,
  listen,
  methodOf,
  SafeMap,
  SafeWeakMap,
} from '../core/patch';
import { forgetDispatch, typeOf } from './dispatch';
import { writerOf } from './handler-writers';
import { wrapInlineHandler } from './handlers';
import { namesOf } from './labels';
import type { Hook } from './table';

const BUBBLING = bare({ passive: true });
const CAPTURING = bare({ passive: true, capture: true });

const isElement = instanceTest<Element>('Element');
const isEvent = instanceTest<Event>('Event');
const parentOf = getterOf('Node', 'parentElement');
const hasAttribute = methodOf('Element', 'hasAttribute');
const unlisten = methodOf('EventTarget', 'removeEventListener');
const targetOf = getterOf('Event', 'target');
const currentTargetOf = getterOf('Event', 'currentTarget');
const bubbles = getterOf('Event', 'bubbles');
const isStopped = getterOf('Event', 'cancelBubble');
const slice = methodOf('String', 'slice');

/** The types of event for which `wrapInTurn` comes just before an element's handler. */
const preceded = new SafeWeakMap<Element, SafeMap<string, true>>();

export function isHandlerName(attribute: string): boolean {
  return attribute.length > 2 && attribute[0] === 'o' && attribute[1] === 'n';
}

/**
 * Once the app's code is beneath such a handler, only a wrapper can tell where it begins. Wrapping
 * compiles it, which may report an error, so a listener does that just as its turn comes.
 */
function wrapInTurn(event: Event): void {
  const element = currentTargetOf(event);
  if (runningEvent()) wrapHandler(element, typeOf(event));
}

function wrapHandler(element: Element, type: string): void {
  const name = namesOf(type).handler;
  if (hasAttribute(element, name)) wrapInlineHandler(element, name, writerOf(element));
}

/** To be called before `element` gets the attribute `name`, whose handler will be its last listener. */
export function precedeHandler(element: unknown, name: string): void {
  if (!isElement(element) || hasAttribute(element, name)) return;
  const type = slice(name, 'on'.length);
  unlisten(element, type, wrapInTurn, BUBBLING);
  listen(element, type, wrapInTurn, BUBBLING);
  let types = preceded.get(element);
  if (!types) preceded.set(element, (types = new SafeMap()));
  types.set(type, true);
}

/**
 * A handler from HTML is its element's first listener, so its turn comes after the listeners of
 * the child `from`, or after the capturing ones of the target. Gives a way to stop waiting for it.
 */
function awaitTurn(element: Element, from: Element, type: string): () => void {
  const options = from === element ? CAPTURING : BUBBLING;
  const listener = (event: Event): void => {
    const arrives = from === element ? targetOf(event) === element : bubbles(event);
    if (arrives && !isStopped(event)) wrapHandler(element, type);
  };
  listen(from, type, listener, options);
  return () => unlisten(from, type, listener, options);
}

type Undos = (() => void)[] | undefined;

function awaitAlongPath(target: Element, type: string, undos: Undos): Undos {
  const name = namesOf(type).handler;
  for (let element = target, from = target; element; from = element, element = parentOf(element)) {
    if (hasAttribute(element, name) && !preceded.get(element)?.has(type))
      (undos ??= list()).push(awaitTurn(element, from, type));
  }
  return undos;
}

/** A member that calls listeners before it returns. */
export function dispatches({ types }: Hook, next: Around): Around {
  return (original, self, args) => {
    ensureEvent();
    forgetDispatch();
    let undos: Undos;
    if (isElement(self)) {
      if (types)
        for (let i = 0; i < types.length; i++) undos = awaitAlongPath(self, types[i], undos);
      else if (isEvent(argument(args, 0))) undos = awaitAlongPath(self, typeOf(args[0]), undos);
    }
    try {
      return next(original, self, args);
    } finally {
      undos?.forEach((undo) => undo());
    }
  };
}
