// Installs the hooks of the table, for the interfaces that this context has.
import {
  apply,
  type Around,
  bare,
  construct,
  defineProperty,
  getOwnPropertyDescriptor,
  originalOf,
  patchConstructor,
  patchGetter,
  patchMethod,
  patchSetter,
  scope,
  type Untyped,
} from '../core/patch';
import { hookFailed } from '../core/sink';
import { addReflection } from './attributes';
import { patchHandler, patchWindowHandlers } from './handlers';
import { makeHook } from './members';
import type { Hook, InterfaceHooks } from './table';
import { table } from './table.generated';
import { hookOnSight } from './unnamed';

const PATCHERS = { call: patchMethod, static: patchMethod, get: patchGetter, set: patchSetter };

/** For a constructor, the place of `this` is taken by `new.target`. */
const constructOriginal: Around = (original, newTarget, args) =>
  construct(original, args, newTarget);

/** The default iterator is the very same function as `values` or `entries`. */
function keepIteratorAlias(owner: Untyped, name: string): void {
  const alias = getOwnPropertyDescriptor(owner, Symbol.asyncIterator)?.value;
  if (alias && alias === originalOf(owner[name])) {
    defineProperty(owner, Symbol.asyncIterator, { value: owner[name] });
  }
}

/** Most of a hook's fields are optional, and the app may give Object.prototype any property. */
function makeBare(hook: Hook): void {
  const { callbacks, causes } = bare(hook);
  for (let i = 0; callbacks && i < callbacks.length; i++) bare(callbacks[i]);
  for (let i = 0; causes && i < causes.length; i++) bare(causes[i]);
}

function installHook(type: string, owner: object | undefined, hook: Hook): void {
  makeBare(hook);
  if (hook.access === 'new') {
    const around = makeHook(hook, constructOriginal);
    patchConstructor(
      scope,
      type,
      (original, args, newTarget) => around(original, newTarget, args) as object,
    );
    return;
  }
  // The messages of windows have hooks of their own.
  if (hook.role === 'posts' && type === 'Window') return;
  const holder = hook.access === 'static' ? scope[type] : owner;
  if (!PATCHERS[hook.access](holder, hook.name, makeHook(hook, apply))) return;
  if (hook.reflects) addReflection(type, hook);
  if (hook.role === 'iterates') keepIteratorAlias(owner, hook.name);
}

function installRow(row: InterfaceHooks, owner: object | undefined): void {
  const isBody = row.name === 'HTMLBodyElement' || row.name === 'HTMLFrameSetElement';
  try {
    if (isBody) patchWindowHandlers(owner!);
    for (const part of [row, ...(row.includes ?? []).map((name) => table.mixins[name])]) {
      if (owner && !isBody) part.handlers?.forEach((name) => patchHandler(owner, name));
      part.hooks?.forEach((hook) => installHook(row.name, owner, hook));
    }
  } catch (error) {
    hookFailed(row.name, error);
  }
}

export function installTable(): void {
  for (const row of table.interfaces) {
    const type = scope[row.name];
    if (row.inserted) bare(row.inserted);
    if (type) installRow(row, row.global ? scope : type.prototype);
    else if (row.unnamed) hookOnSight(row.name, (prototype) => installRow(row, prototype));
  }
}
