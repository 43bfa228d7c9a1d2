// Finds the promises, handlers and callbacks in a type, through typedefs, unions and dictionaries.
import type { Argument, FieldType, IDLRootType, IDLTypeDescription } from 'webidl2';
import type { CallbackPlace } from '../agent/hooks/table';

export class Types {
  private readonly typedefs = new Map<string, IDLTypeDescription>();
  private readonly callbacks = new Set<string>();
  private readonly fields = new Map<string, FieldType[]>();
  private readonly bases = new Map<string, string>();

  /** Callback types in `unhooked` do not count as callbacks. */
  constructor(definitions: IDLRootType[], unhooked: Set<string>) {
    for (const definition of definitions) {
      if (definition.type === 'typedef') {
        this.typedefs.set(definition.name, definition.idlType);
      } else if (definition.type === 'dictionary') {
        const { name, members, inheritance } = definition;
        this.fields.set(name, [...(this.fields.get(name) ?? []), ...members]);
        if (inheritance) this.bases.set(name, inheritance);
      } else if (definition.type === 'callback' || definition.type === 'callback interface') {
        if (!unhooked.has(definition.name)) this.callbacks.add(definition.name);
      }
    }
  }

  isPromise(type: IDLTypeDescription | null): boolean {
    return type !== null && this.alternatives(type).includes('Promise');
  }

  isHandler(type: IDLTypeDescription): boolean {
    return this.alternatives(type).some((name) => name.endsWith('EventHandlerNonNull'));
  }

  callbackPlaces(parameters: Argument[]): CallbackPlace[] {
    return parameters.flatMap(({ idlType }, index) => {
      const keys = this.alternatives(idlType)
        .flatMap((name) => this.allFields(name))
        .filter((field) => this.isCallback(field.idlType))
        .map((field) => field.name);
      if (keys.length > 0) return [{ index, keys }];
      return this.isCallback(idlType) ? [{ index }] : [];
    });
  }

  private isCallback(type: IDLTypeDescription): boolean {
    return this.alternatives(type).some((name) => this.callbacks.has(name));
  }

  private allFields(dictionary: string): FieldType[] {
    const base = this.bases.get(dictionary);
    return [...(base ? this.allFields(base) : []), ...(this.fields.get(dictionary) ?? [])];
  }

  /** The names of the types that a value of `type` may have. A generic counts by its own name. */
  private alternatives(type: IDLTypeDescription): string[] {
    if (type.generic) return [type.generic];
    if (type.union) return type.idlType.flatMap((member) => this.alternatives(member));
    const alias = this.typedefs.get(type.idlType);
    return alias ? this.alternatives(alias) : [type.idlType];
  }
}
