// Names a DOM event for people: "click on button#save".
import { getterOf, instanceTest, methodOf, RecentMap, scope, type Untyped } from '../core/pristine';

/** The texts for one type of event. Making them afresh would cost more than most listeners do. */
export interface Names {
  /** The action that dispatches it. */
  action: string;
  /** Its handler attribute. */
  handler: string;
  /** The last label, and what it was made of. */
  label: string;
  kind: string;
  id: string;
  classes: string;
}

const FIRST_WORD = /\S+/;

const isElement = instanceTest('Element');
const tagOf = getterOf('Element', 'localName');
const idOf = getterOf('Element', 'id');
const classesOf = getterOf('Element', 'className');
const exec = methodOf('RegExp', 'exec');
const { toStringTag } = Symbol;

const namesByType = new RecentMap<string, Names>();

export function namesOf(type: string): Names {
  let names = namesByType.get(type);
  if (!names) {
    names = {
      action: `dispatch ${type}`,
      handler: `on${type}`,
      label: '',
      kind: '',
      id: '',
      classes: '',
    };
    namesByType.set(type, names);
  }
  return names;
}

function kindOfObject(target: Untyped): string {
  if (target === scope) return scope.document ? 'window' : 'self';
  const tag = target === scope.document ? 'document' : target?.[toStringTag];
  return typeof tag === 'string' ? tag : 'an object';
}

export function labelOf(type: string, target: EventTarget | null): string {
  const names = namesOf(type);
  const element = isElement(target);
  const kind = element ? tagOf(target) : kindOfObject(target);
  const id = element ? idOf(target) : '';
  const classes = element && !id ? classesOf(target) : '';
  if (kind === names.kind && id === names.id && classes === names.classes) return names.label;
  names.kind = kind;
  names.id = id;
  names.classes = classes;
  const firstClass = exec(FIRST_WORD, classes);
  return (names.label = `${type} on ${kind}${id ? `#${id}` : firstClass ? `.${firstClass[0]}` : ''}`);
}
