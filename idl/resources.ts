// Turns the annotations of resources.idl into the table of resources.
import type {
  ConstructorMemberType,
  ExtendedAttribute,
  IDLRootType,
  IDLTypeDescription,
  NamespaceType,
  OperationMemberType,
} from 'webidl2';
import type { ImportRow, KindRow, MemberRow, ResourceTable } from '../agent/resources/table';
import { words } from './annotations';
import { parseCondition, parsePath, parseResizing, parseSize } from './expressions';
import { Standard } from './standard';

type Definition = Extract<IDLRootType, { name: string }>;
type Member = OperationMemberType | ConstructorMemberType;

const JOBS = 'Acquires Releases Resizes Inserts Removes Clears KeepsThis Extends'.split(' ');

/** The annotations of one item. Each that is there must be asked for. */
class Annotations {
  private readonly unread: Set<ExtendedAttribute>;

  constructor(private readonly all: ExtendedAttribute[]) {
    this.unread = new Set(all);
  }

  /** The value of each `[name=VALUE]`; "" for a bare `[name]`. */
  texts(name: string): string[] {
    const found = this.all.filter((attribute) => attribute.name === name);
    found.forEach((attribute) => this.unread.delete(attribute));
    return found.map((attribute) => words(attribute).join(' '));
  }

  text(name: string): string | undefined {
    return this.texts(name)[0];
  }

  required(name: string): string {
    const text = this.text(name);
    if (!text) throw new Error(`[${name}] is missing`);
    return text;
  }

  flag(name: string): true | undefined {
    return this.texts(name).length > 0 || undefined;
  }

  parsed<T>(name: string, parse: (text: string) => T): T | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : parse(text);
  }

  finish<T>(row: T): T {
    for (const { name } of this.unread) throw new Error(`[${name}] means nothing here`);
    return row;
  }
}

function wordOrIndex<T extends string>(text: string, word: T): T | number {
  if (text === word) return word;
  if (!/^\d+$/.test(text)) throw new Error(`"${text}" must be ${word} or an argument's index`);
  return Number(text);
}

function nameOf(type: IDLTypeDescription): string {
  return type.generic ? nameOf(type.idlType[0]) : `${type.idlType}`;
}

function parseOpening(text: string): NonNullable<ImportRow['opens']>[number] {
  if (text === 'result') return text;
  const [, pointer, offset] = /^\*(\d+)(?:\+(\d+))?$/.exec(text) ?? [];
  if (!pointer) throw new Error(`"${text}" must be result, *INDEX or *INDEX+OFFSET`);
  return { pointer: Number(pointer), offset: Number(offset ?? 0) };
}

function parseOnly(text: string): ImportRow['only'] {
  const [, index, value] = /^(\d+) is (\d+)$/.exec(text) ?? [];
  if (!index) throw new Error(`"${text}" must be INDEX is NUMBER`);
  return { index: Number(index), value: Number(value) };
}

class Builder {
  readonly table: ResourceTable = { kinds: {}, interfaces: [], imports: [] };

  constructor(private readonly standard: Standard) {}

  addKind(definition: Definition): void {
    if (definition.type === 'namespace' || definition.extAttrs.length === 0) return;
    const { standard } = this;
    const given = new Annotations(definition.extAttrs);
    const named = definition.type === 'typedef' && nameOf(definition.idlType) === 'DOMString';
    const subject = definition.type !== 'typedef' ? definition.name : named && given.required('Of');
    const interfaces = subject ? standard.interfacesOf(subject) : [];
    const sizes = given.texts('Size').map((text) => parseSize(text, interfaces[0], standard));
    this.table.kinds[definition.name] = given.finish<KindRow>({
      title: given.required('Title'),
      item: given.required('Item'),
      advice: given.required('Advice'),
      interfaces,
      named: named || undefined,
      sizes: sizes.length > 0 ? sizes : undefined,
      ended: given.parsed('Ended', (text) => parseCondition(text, interfaces[0], standard)),
      lost: given.parsed('Lost', (text) => parseCondition(text, interfaces[0], standard)),
      owned: given.flag('Owned'),
      posted: given.flag('Posted'),
    });
  }

  addMembers(definition: Definition): void {
    if (definition.type === 'namespace') return this.addImports(definition);
    if (definition.type !== 'interface' && definition.type !== 'interface mixin') return;
    const { standard, table } = this;
    for (const name of standard.interfacesOf(definition.name)) {
      const members = definition.members.map((member) => this.memberRow(name, member as Member));
      const row = table.interfaces.find((other) => other.name === name);
      const global = standard.hasAttribute(name, 'Global') || undefined;
      const unnamed = standard.hasAttribute(name, 'LegacyNoInterfaceObject') || undefined;
      if (row) row.members.push(...members);
      else if (members.length > 0) table.interfaces.push({ name, global, unnamed, members });
    }
  }

  private addImports({ extAttrs, members }: NamespaceType): void {
    const shared = new Annotations(extAttrs);
    const modules = shared.required('Imports').split(' ');
    const prefix = shared.text('Prefix') ?? '';
    const kind = shared.finish(this.kindNamed(shared.required('Of')));
    for (const member of members) {
      const given = new Annotations(member.extAttrs);
      const row: ImportRow = {
        name: prefix + member.name,
        modules,
        kind,
        source: given.parsed('Source', (text) => new RegExp(text).source),
        opens: given.parsed('Opens', (text) => text.split(' ').map(parseOpening)),
        only: given.parsed('If', parseOnly),
        closes: given.flag('Closes'),
        moves: given.flag('Moves'),
      };
      this.table.imports.push(given.finish(row));
    }
  }

  private kindNamed(name: string): string {
    if (!(name in this.table.kinds)) throw new Error(`${name} has no [Title], so it is no kind`);
    return name;
  }

  private memberRow(owner: string, member: Member): MemberRow {
    const given = new Annotations(member.extAttrs);
    const isNew = member.type === 'constructor';
    this.standard.member(owner, isNew ? '' : member.name!);
    const row = given.finish<MemberRow>({
      name: isNew ? owner : member.name!,
      access: isNew ? 'new' : member.special === 'static' ? 'static' : 'call',
      acquires: given.parsed('Acquires', (kind) => this.acquisition(owner, member, given, kind)),
      releases: given.parsed('Releases', (text) => this.release(member, text)),
      resizes: given
        .texts('Resizes')
        .reduce<MemberRow['resizes']>((earlier, text) => parseResizing(text, earlier), undefined),
      list: this.listChange(owner, given),
      outputs: given.parsed('Outputs', (kind) => this.kindNamed(kind)),
      keepsThis: given.flag('KeepsThis'),
      extends: given.flag('Extends'),
    });
    if (JOBS.filter((job) => given.flag(job)).length !== 1) {
      throw new Error(`${row.name} needs exactly one of ${JOBS.join(', ')}`);
    }
    return row;
  }

  private acquisition(
    owner: string,
    member: Member,
    given: Annotations,
    kind: string,
  ): MemberRow['acquires'] {
    const result = member.type === 'constructor' ? undefined : member.idlType!;
    const type = result ? nameOf(result) : owner;
    const paths = given.texts('Via').map((text) => parsePath(text, type, this.standard));
    return {
      kind: this.kindNamed(kind || type),
      promise: result?.generic === 'Promise' || undefined,
      via: paths.length > 0 ? { type, paths } : undefined,
      shares: given.parsed('Shares', (text) => wordOrIndex(text, 'this')),
    };
  }

  /** It releases the first argument whose type is a kind, or else `this`. */
  private release(member: Member, text: string): MemberRow['releases'] {
    if (text === 'owner') return { from: text };
    if (text) throw new Error(`[Releases] takes no value but owner`);
    const types = member.arguments.map(({ idlType }) => nameOf(idlType));
    if (types.length === 0) return { from: 'this' };
    const from = types.findIndex((type) => type in this.table.kinds);
    return { kind: this.kindNamed(types[Math.max(from, 0)]), from };
  }

  private listChange(owner: string, given: Annotations): MemberRow['list'] {
    const kindAt = (name: string): string | undefined =>
      given.parsed(name, (kind) => this.kindNamed(kind));
    const [inserted, removed, cleared] = ['Inserts', 'Removes', 'Clears'].map(kindAt);
    if (removed) return { kind: removed, change: 'removes' };
    if (cleared) return { kind: cleared, change: 'clears' };
    if (!inserted) return undefined;
    return {
      kind: inserted,
      change: 'inserts',
      at: wordOrIndex(given.required('At'), 'result'),
      length: given.parsed('Length', (text) => parsePath(text, owner, this.standard)),
    };
  }
}

/** Throws if an annotation is malformed or names something that no standard defines. */
export function tabulate(standard: IDLRootType[], annotations: IDLRootType[]): ResourceTable {
  const builder = new Builder(new Standard(standard));
  for (const add of [builder.addKind, builder.addMembers]) {
    for (const definition of annotations.filter((item): item is Definition => 'name' in item)) {
      try {
        add.call(builder, definition);
      } catch (error) {
        throw new Error(`the annotations of ${definition.name}: ${(error as Error).message}`);
      }
    }
  }
  return builder.table;
}
