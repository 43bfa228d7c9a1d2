// Attributes that do what their properties do, and those that hold handlers or styles.
import { action } from '../core/events';
import {
  apply,
  argument,
  type Around,
  getterOf,
  instanceTest,
  list,
  methodOf,
  now,
  SafeMap,
  type Untyped,
} from '../core/patch';
import { noteSource } from './elements';
import { noteInlineHandler } from './handler-writers';
import { isHandlerName, precedeHandler } from './inline-handlers';
import { mentionsUrl, recordStyleRequests } from './requests';
import type { Hook } from './table';

interface Reflection {
  appliesTo: (element: unknown) => boolean;
  hook: Hook;
}

const toLowerCase = methodOf('String', 'toLowerCase');
const isAttr = instanceTest<Attr>('Attr');
const nameOf = getterOf('Attr', 'name');
const reflections = new SafeMap<string, Reflection[]>();

export function addReflection(type: string, hook: Hook): void {
  const attribute = hook.reflects!;
  if (!reflections.has(attribute)) reflections.set(attribute, list());
  reflections.get(attribute)!.push({ appliesTo: instanceTest(type), hook });
}

function noteAttribute(
  member: string,
  element: Element,
  name: string,
  args: Untyped[],
  time: number,
): void {
  const hook = reflections.get(name)?.find(({ appliesTo }) => appliesTo(element))?.hook;
  if (hook) {
    noteSource(element, hook, action(`${member} ${name}`), time);
  } else if (isHandlerName(name)) {
    noteInlineHandler(element, action(`${member} ${name}`));
  } else if (name === 'style' && mentionsUrl(argument(args, 1))) {
    recordStyleRequests(element, action(member), time);
  }
}

export function setsAttribute(hook: Hook): Around {
  const index = hook.name === 'setAttributeNS' ? 1 : 0;
  return (original, self, args) => {
    const given = isAttr(argument(args, 0)) ? nameOf(args[0]) : argument(args, index);
    const name = typeof given === 'string' ? toLowerCase(given) : '';
    const time = name === 'style' || reflections.has(name) ? now() : 0;
    if (isHandlerName(name)) precedeHandler(self, name);
    const result = apply(original, self, args);
    noteAttribute(hook.name, self, name, args, time);
    return result;
  };
}
