// The shape of the hook table, which idl/ generates. docs/extending.md describes the annotations.

/** Leads to a value from `this`, `result`, `global` or an argument's index: ['this', 'upload']. */
export type Path = string[];

/** An action may make these events happen to the object at `on`. */
export interface Relation {
  types: string[];
  on: Path;
  /** The user can bring the same events about, so the action explains them only for a moment. */
  brief?: true;
  /** The action is the insertion of an element. */
  insertion?: true;
}

/** An argument that is a callback, or a dictionary with callbacks under `keys`. */
export interface CallbackPlace {
  index: number;
  keys?: string[];
}

/** How the value at `from` names what is requested. */
export interface RequestSource {
  syntax: 'url' | 'srcset' | 'css';
  from: Path;
  /** The URL is only kept here, for a later member of the same object to request. */
  later?: true;
}

export const ROLES = [
  'listens',
  'unlistens',
  'dispatches',
  'settles',
  'iterates',
  'yields',
  'posts',
  'spawns',
  'inserts',
  'injects',
  'setsAttribute',
] as const;

/** A job that takes more than recording an action. */
export type Role = (typeof ROLES)[number];

export interface Hook {
  name: string;
  access: 'call' | 'static' | 'new' | 'get' | 'set';
  promise?: true;
  callbacks?: CallbackPlace[];
  /** The kind of the events that its callbacks begin. */
  kind?: string;
  causes?: Relation[];
  requests?: RequestSource;
  /** The HTML attribute that this property reflects. */
  reflects?: string;
  role?: Role;
  /** The types of event that its role is about, where no argument gives them. */
  types?: string[];
}

export interface InterfaceHooks {
  name: string;
  /** Whether its members are properties of the global object itself. */
  global?: true;
  /** Whether the global object has no name for it, so that it is hooked when first seen. */
  unnamed?: true;
  includes?: string[];
  /** The names of its event handler attributes. */
  handlers?: string[];
  hooks?: Hook[];
  /** The tags of its elements, if they load something. */
  tags?: string[];
  /** What adding the element to a document causes. */
  inserted?: Relation;
  /** What adding the element to a document requests. */
  requests?: RequestSource;
  /** What the creation of its document or worker causes. */
  started?: Relation;
}

export interface HookTable {
  interfaces: InterfaceHooks[];
  mixins: Record<string, InterfaceHooks>;
  /** The types of event that only the user makes the browser fire of its own accord. */
  input: string[];
}
