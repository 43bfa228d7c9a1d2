// Remembers which action wrote the handler attributes of each element.
import { startCause } from '../contexts/start';
import type { Cause } from '../core/edges';
import { SafeWeakMap } from '../core/pristine';

const writers = new SafeWeakMap<object, Cause>();

/** Notes that `action` has given `element` a handler attribute. */
export function noteInlineHandler(element: Element, action: Cause): void {
  writers.set(element, action);
}

/** The action that wrote the handler attributes of `target`. */
export function writerOf(target: object): Cause {
  return writers.get(target) ?? startCause();
}
