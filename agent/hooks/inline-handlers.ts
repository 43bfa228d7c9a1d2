// Event handlers in HTML attributes, which the browser compiles and sets by no hook.
import { startCause } from '../contexts/start';
import type { Cause } from '../core/edges';
import { ensureEvent } from '../core/events';
import { type Around, getterOf, instanceTest, methodOf, SafeWeakMap } from '../core/patch';
import { typeOf } from './dispatch';
import { namesOf } from './labels';
import { wrapInlineHandler } from './listeners';
import type { Hook } from './table';

const isElement = instanceTest<Element>('Element');
const isEvent = instanceTest<Event>('Event');
const parentOf = getterOf('Node', 'parentElement');
const hasAttribute = methodOf('Element', 'hasAttribute');

const writers = new SafeWeakMap<object, Cause>();

export function isHandlerName(attribute: string): boolean {
  return attribute[0] === 'o' && attribute[1] === 'n';
}

/** Notes that `action` has given `element` a handler attribute. */
export function noteInlineHandler(element: Element, action: Cause): void {
  writers.set(element, action);
}

/** The action that wrote the handler attributes of `target`. */
export function writerOf(target: object): Cause {
  return writers.get(target) ?? startCause();
}

/** Once the app's code is beneath such a handler, only a wrapper can tell where it begins. */
function wrapAlongPath(target: Element, type: string): void {
  const name = namesOf(type).handler;
  for (let element = target; element; element = parentOf(element)) {
    if (hasAttribute(element, name)) wrapInlineHandler(element, name, writerOf(element));
  }
}

/** A member that calls listeners before it returns. */
export function dispatches({ types }: Hook, next: Around): Around {
  return (original, self, args) => {
    ensureEvent();
    if (isElement(self)) {
      if (types) for (let i = 0; i < types.length; i++) wrapAlongPath(self, types[i]);
      else if (isEvent(args[0])) wrapAlongPath(self, typeOf(args[0]));
    }
    return next(original, self, args);
  };
}
