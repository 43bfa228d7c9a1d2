// Turns the standards' WebIDL and our annotations into the hook table.
import type { ExtendedAttribute, IDLInterfaceMemberType, IDLRootType } from 'webidl2';
import type { CallbackPlace, Hook, HookTable, InterfaceHooks } from '../agent/hooks/table';
import { annotateInterface, annotateMember, words } from './annotations';
import { Types } from './types';

type Member = IDLInterfaceMemberType;
type Container = Extract<IDLRootType, { type: 'interface' | 'interface mixin' | 'namespace' }>;

/** Every member of one interface, before those that need no hook are left out. */
interface Draft {
  row: InterfaceHooks;
  isMixin: boolean;
  handlers: Set<string>;
  members: Map<string, Hook>;
}

function isContainer(definition: IDLRootType): definition is Container {
  return ['interface', 'interface mixin', 'namespace'].includes(definition.type);
}

function attributeOf(
  item: { extAttrs: ExtendedAttribute[] },
  name: string,
): ExtendedAttribute | undefined {
  return item.extAttrs.find((attribute) => attribute.name === name);
}

function mergePlaces(places: CallbackPlace[]): CallbackPlace[] {
  const byIndex = new Map(places.map((place) => [place.index, place]));
  return [...byIndex.values()].sort((a, b) => a.index - b.index);
}

class Classifier {
  readonly drafts = new Map<string, Draft>();

  constructor(private readonly types: Types) {}

  draftOf({ name, type }: Container): Draft {
    const isMixin = type === 'interface mixin';
    if (!this.drafts.has(name)) {
      this.drafts.set(name, { row: { name }, isMixin, handlers: new Set(), members: new Map() });
    }
    return this.drafts.get(name)!;
  }

  /** Adds what the member's types show to its hook, which overloads share. */
  classify(container: Container, member: Member): Hook | undefined {
    const draft = this.draftOf(container);
    const hookFor = (name: string, access: Hook['access']): Hook => {
      const key = `${access} ${name}`;
      if (!draft.members.has(key)) draft.members.set(key, { name, access });
      return draft.members.get(key)!;
    };
    if ((member.type as string) === 'async_iterable') {
      for (const name of ['entries', 'keys', 'values']) hookFor(name, 'call').role = 'iterates';
    }
    if (member.type === 'constructor')
      return this.withCallbacks(hookFor(container.name, 'new'), member);
    if (member.type === 'operation' && member.name) {
      const isStatic = member.special === 'static' || container.type === 'namespace';
      const hook = hookFor(member.name, isStatic ? 'static' : 'call');
      if (this.types.isPromise(member.idlType)) hook.promise = true;
      if (member.name === 'postMessage') hook.role = 'posts';
      return this.withCallbacks(hook, member);
    }
    if (member.type !== 'attribute' || member.special === 'static') return undefined;
    if (this.types.isHandler(member.idlType)) {
      draft.handlers.add(member.name);
      return undefined;
    }
    if (this.types.isPromise(member.idlType)) {
      return Object.assign(hookFor(member.name, 'get'), { promise: true });
    }
    const hook = hookFor(member.name, member.readonly ? 'get' : 'set');
    const reflect = member.extAttrs.find(({ name }) => /^Reflect(URL|Setter)?$/.test(name));
    if (reflect) hook.reflects = words(reflect)[0] ?? member.name.toLowerCase();
    return hook;
  }

  annotate(container: Container): void {
    const isNew = attributeOf(container, 'Nonstandard');
    if (!isNew && !this.drafts.has(container.name)) throw new Error('no standard defines it');
    const { row, members } = this.draftOf(container);
    container.extAttrs.forEach((attribute) => annotateInterface(row, attribute));
    for (const member of container.members as Member[]) {
      const known = members.size;
      const hook = this.classify(container, member);
      if (!hook) continue;
      if (members.size > known && !isNew && !attributeOf(member, 'Nonstandard')) {
        throw new Error(`no standard defines its member ${hook.name}`);
      }
      member.extAttrs.forEach((attribute) => annotateMember(hook, attribute));
    }
  }

  private withCallbacks(hook: Hook, member: Extract<Member, { arguments: unknown }>): Hook {
    const places = [...(hook.callbacks ?? []), ...this.types.callbackPlaces(member.arguments)];
    if (places.length > 0) hook.callbacks = mergePlaces(places);
    return hook;
  }
}

function finishRow({ row, handlers, members }: Draft): InterfaceHooks {
  const hooks = [...members.values()].filter(
    (hook) => hook.promise || hook.callbacks || hook.causes || hook.requests || hook.role,
  );
  if (handlers.size > 0) row.handlers = [...handlers].sort();
  if (hooks.length > 0) row.hooks = hooks;
  return row;
}

function finishTable(drafts: Draft[], standard: IDLRootType[], input: string[]): HookTable {
  const isNeeded = (row: InterfaceHooks): boolean => Object.keys(row).length > 1;
  const rows = (isMixin: boolean): InterfaceHooks[] =>
    drafts.filter((draft) => draft.isMixin === isMixin).map(finishRow);
  const mixins = Object.fromEntries(
    rows(true)
      .filter(isNeeded)
      .map((row) => [row.name, row]),
  );
  const interfaces = rows(false);
  for (const definition of standard) {
    if (definition.type !== 'includes' || !(definition.includes in mixins)) continue;
    const row = interfaces.find(({ name }) => name === definition.target);
    if (row) (row.includes ??= []).push(definition.includes);
  }
  return { interfaces: interfaces.filter(isNeeded), mixins, input };
}

/** Throws if an annotation is malformed or names something that no standard defines. */
export function classify(standard: IDLRootType[], annotations: IDLRootType[]): HookTable {
  const unhooked = new Set(
    annotations.flatMap((item) =>
      'name' in item && attributeOf(item, 'Unhooked') ? item.name : [],
    ),
  );
  const classifier = new Classifier(new Types([...standard, ...annotations], unhooked));
  for (const container of standard.filter(isContainer)) {
    const { row } = classifier.draftOf(container);
    if (attributeOf(container, 'Global')) row.global = true;
    for (const member of container.members) classifier.classify(container, member as Member);
  }
  for (const container of annotations.filter(isContainer)) {
    try {
      classifier.annotate(container);
    } catch (error) {
      throw new Error(`the annotations of ${container.name}: ${(error as Error).message}`);
    }
  }
  const drafts = [...classifier.drafts.values()].filter(({ row }) => !unhooked.has(row.name));
  drafts.sort((a, b) => (a.row.name < b.row.name ? -1 : 1));
  const input = annotations.flatMap((item) => attributeOf(item, 'Input') ?? []).flatMap(words);
  return finishTable(drafts, standard, input);
}
