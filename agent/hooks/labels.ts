// Names a DOM event for people: "click on button#save".
import { getterOf, instanceTest, methodOf, scope, type Untyped } from '../core/pristine';

const FIRST_WORD = /\S+/;

const isElement = instanceTest('Element');
const tagOf = getterOf('Element', 'localName');
const idOf = getterOf('Element', 'id');
const classesOf = getterOf('Element', 'className');
const exec = methodOf('RegExp', 'exec');

function describe(target: Untyped): string {
  if (!isElement(target)) {
    if (target === scope.document) return 'document';
    if (target === scope) return scope.document ? 'window' : 'self';
    return (target as Untyped)?.[Symbol.toStringTag] ?? 'an object';
  }
  const id = idOf(target);
  if (id) return `${tagOf(target)}#${id}`;
  const firstClass = exec(FIRST_WORD, classesOf(target));
  return firstClass ? `${tagOf(target)}.${firstClass[0]}` : tagOf(target);
}

export function labelOf(type: string, target: EventTarget | null): string {
  return `${type} on ${describe(target)}`;
}
