// The shape of the table of resources, which idl/ generates. docs/extending.md describes the annotations.

/** An attribute, or an operation without arguments. All steps of a path but the first have a `type`. */
export interface Step {
  name: string;
  call?: true;
  type?: string;
}

export type Path = Step[];

/** The formulas that a Size may use, with the number of their arguments. */
export const SIZE_FORMULAS = { gpuTexture: 6, sampleBytes: 1 };

export type Factor = number | Path | { formula: keyof typeof SIZE_FORMULAS; of: Path[] };

/** The formulas for calls that resize an object, with the names that they know arguments by. */
export const RESIZE_FORMULAS = {
  glBuffer: ['target', 'data', 'offset', 'length'],
  glImage: ['target', 'level', 'format', 'type', 'width', 'height', 'depth', 'source'],
  glMipmaps: ['target'],
  glRenderbuffer: ['target', 'samples', 'format', 'width', 'height'],
  glStorage: ['target', 'levels', 'format', 'width', 'height', 'depth'],
} as const;

export type ResizeFormula = keyof typeof RESIZE_FORMULAS;

/** The index of each argument that a formula reads. */
export type Positions = Partial<Record<(typeof RESIZE_FORMULAS)[ResizeFormula][number], number>>;

export interface Resizing {
  formula: ResizeFormula;
  /** The shortest first. A call has the last for which it has `count` arguments, or else the first. */
  overloads: { count: number; positions: Positions }[];
}

export interface Condition {
  path: Path;
  values: (string | number | boolean)[];
}

export interface KindRow {
  title: string;
  item: string;
  advice: string;
  /** The interfaces of its objects or, for a name, of the objects that are named. */
  interfaces: string[];
  /** Whether an item is a string, which garbage collection does not free. */
  named?: true;
  /** Products, of which the first that can be read counts. */
  sizes?: Factor[][];
  ended?: Condition;
  lost?: Condition;
  owned?: true;
  posted?: true;
}

export interface Acquisition {
  kind: string;
  promise?: true;
  /** From the result, which is a `type`, to an object or an array of them. */
  via?: { type: string; paths: Path[] };
  /** The item whose bytes the new one shares: `this` or an argument's index. */
  shares?: 'this' | number;
}

export interface ListChange {
  kind: string;
  change: 'inserts' | 'removes' | 'clears';
  /** Where an entry is inserted: at the result, or at an argument. */
  at?: 'result' | number;
  /** From `this` to the length of the list, for a call that leaves that argument out. */
  length?: Path;
}

export interface MemberRow {
  name: string;
  access: 'call' | 'static' | 'new';
  acquires?: Acquisition;
  releases?: { kind?: string; from: 'this' | 'owner' | number };
  resizes?: Resizing;
  list?: ListChange;
  /** The kind of what its callbacks are given. */
  outputs?: string;
  keepsThis?: true;
  extends?: true;
}

export interface InterfaceRow {
  name: string;
  /** Whether its members are properties of the global object itself. */
  global?: true;
  /** Whether the global object has no name for it, so that it is hooked when first seen. */
  unnamed?: true;
  members: MemberRow[];
}

/** A function that Wasm modules import. */
export interface ImportRow {
  name: string;
  modules: string[];
  kind: string;
  /** A pattern for its source text, by which it is known where its name is minified. */
  source?: string;
  /** Each is the result, or a 32-bit number at `offset` from where an argument points. */
  opens?: ('result' | { pointer: number; offset: number })[];
  /** It opens only if an argument has this value. */
  only?: { index: number; value: number };
  closes?: true;
  moves?: true;
}

export interface ResourceTable {
  kinds: Record<string, KindRow>;
  interfaces: InterfaceRow[];
  imports: ImportRow[];
}
