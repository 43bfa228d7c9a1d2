// The standards' WebIDL, and what an interface has by inheritance and through mixins.
import { parseAll } from '@webref/idl';
import type { IDLRootType, IDLTypeDescription } from 'webidl2';

export interface StandardMember {
  type: string;
  name?: string | null;
  idlType?: IDLTypeDescription | null;
}

export async function readStandards(): Promise<IDLRootType[]> {
  const specifications = Object.entries(await parseAll()).sort(([a], [b]) => (a < b ? -1 : 1));
  return specifications.flatMap(([, definitions]) => definitions);
}

export class Standard {
  constructor(private readonly definitions: IDLRootType[]) {}

  /** The interface itself, or those that include the mixin. Throws if no standard defines it. */
  interfacesOf(name: string): string[] {
    const [part] = this.partsOf(name);
    if (!part) throw new Error(`no standard defines ${name}`);
    if (part.type !== 'interface mixin') return [name];
    return this.definitions.flatMap((item) =>
      item.type === 'includes' && item.includes === name ? item.target : [],
    );
  }

  hasAttribute(name: string, attribute: string): boolean {
    return this.partsOf(name).some(({ extAttrs }) => extAttrs.some((a) => a.name === attribute));
  }

  /** A constructor is named "". Throws if no standard defines the member. */
  member(owner: string, name: string): StandardMember {
    const found = this.membersOf(owner).find((member) =>
      name ? member.name === name : member.type === 'constructor',
    );
    if (!found) throw new Error(`no standard defines ${owner}.${name || 'constructor'}`);
    return found;
  }

  private partsOf(name: string): IDLRootType[] {
    return this.definitions.filter((item) => 'name' in item && item.name === name);
  }

  private membersOf(name: string): StandardMember[] {
    return this.definitions.flatMap((item) => {
      if (item.type === 'includes')
        return item.target === name ? this.membersOf(item.includes) : [];
      if (item.name !== name || !('members' in item)) return [];
      const base = 'inheritance' in item && item.inheritance;
      return [...(item.members as StandardMember[]), ...(base ? this.membersOf(base) : [])];
    });
  }
}
