// Hooks the members of one interface, as its row in the table says.
import {
  apply,
  type Around,
  construct,
  getPrototypeOf,
  isObject,
  list,
  methodOf,
  patchConstructor,
  patchMethod,
  SafeMap,
  scope,
  type Untyped,
} from '../core/patch';
import { hookFailed } from '../core/sink';
import { itemOf } from './items';
import type { Kind } from './kinds';
import { changesList } from './lists';
import { acquiresName, releaseName } from './names';
import { acquiresObject, countOutputs, noteExtension, ownerAt } from './objects';
import type { InterfaceRow, MemberRow } from './table';
import { resizes } from './webgl';

/** Takes note of a call that has returned. */
export type AfterCall = (result: Untyped, self: Untyped, args: Untyped[]) => void;

export type Kinds = Record<string, Kind>;

const tagOf = methodOf('Object', 'toString');
const toLowerCase = methodOf('String', 'toLowerCase');
const replaceAll = methodOf('String', 'replaceAll');
/** By tag, what hooks each interface that the global object does not name. */
const unseen = new SafeMap<string, (prototype: object) => void>();

/** Chromium spells WEBGL_lose_context as WebGLLoseContext. */
function plainly(tag: string): string {
  return toLowerCase(replaceAll(tag, '_', ''));
}

const keepsThis: AfterCall = (result, self) => itemOf(self)?.keepWith(self, result);

const extendsThis: AfterCall = (result, self) => {
  if (!isObject(result) || ownerAt(result)) return;
  noteExtension(result, self);
  const tag = plainly(tagOf(result));
  unseen.get(tag)?.(getPrototypeOf(result)!);
  unseen.delete(tag);
};

function releases({ from }: NonNullable<MemberRow['releases']>, kind?: Kind): AfterCall {
  if (from === 'this') return (_, self) => itemOf(self)?.release();
  if (from === 'owner') return (_, self) => ownerAt(self)?.release();
  if (kind!.row.named) return (_, __, args) => releaseName(args[from]);
  return (_, self, args) => {
    const item = itemOf(args[from]);
    if (item?.mayBeReleasedBy(ownerAt(self))) item.release();
  };
}

function afterCallOf(row: MemberRow, type: string, kinds: Kinds): AfterCall {
  if (row.acquires) {
    const kind = kinds[row.acquires.kind];
    return kind.row.named ? acquiresName(kind) : acquiresObject(kind, row.acquires);
  }
  if (row.releases) return releases(row.releases, kinds[row.releases.kind ?? '']);
  if (row.resizes) return resizes(row.resizes, type);
  if (row.list) return changesList(kinds[row.list.kind], row.list, type);
  return row.keepsThis ? keepsThis : extendsThis;
}

/** A name may be given as an object, whose `toString` must run only once. */
function withName(index: number, around: Around): Around {
  return (original, self, args) => {
    if (isObject(args[index])) args[index] = `${args[index]}`;
    return around(original, self, args);
  };
}

/** For a constructor, the place of `this` is taken by `new.target`. */
function aroundOf(row: MemberRow, type: string, kinds: Kinds): Around {
  const afterCall = afterCallOf(row, type, kinds);
  const isNew = row.access === 'new';
  const around: Around = (original, self, args) => {
    const result = isNew ? construct(original, args, self) : apply(original, self, args);
    try {
      afterCall(result, self, args);
    } catch (error) {
      hookFailed(row.name, error);
    }
    return result;
  };
  const { kind, from } = row.releases ?? {};
  return kind && kinds[kind].row.named ? withName(from as number, around) : around;
}

/** Gives what installs the hooks. They are made now, before the app has run. */
function prepare({ name, members }: InterfaceRow, kinds: Kinds): (owner: object) => void {
  const patches = list<(owner: object) => void>();
  for (const row of members) {
    const around = aroundOf(row, name, kinds);
    if (row.outputs) countOutputs(row.name, kinds[row.outputs]);
    patches.push((owner) =>
      row.access === 'new'
        ? patchConstructor(
            scope,
            name,
            (type, args, target) => around(type, target, args) as object,
          )
        : patchMethod(row.access === 'static' ? scope[name] : owner, row.name, around),
    );
  }
  return (owner) => patches.forEach((patch) => patch(owner));
}

export function installInterface(row: InterfaceRow, kinds: Kinds): void {
  const type = scope[row.name];
  if (type) prepare(row, kinds)(row.global ? scope : type.prototype);
  else if (row.unnamed) unseen.set(plainly(`[object ${row.name}]`), prepare(row, kinds));
}
