// Resources that are entries of an object's list, such as the rules of a style sheet.
//
// Asking for an entry would make an object that the list keeps, so they are known by index alone.
import { list, SafeWeakMap, SafeWeakRef, type Untyped } from '../core/pristine';
import type { Item } from './items';
import type { Kind } from './kinds';
import type { AfterCall } from './members';
import { compilePath } from './readers';
import type { ListChange } from './table';

interface Mirror {
  holder: SafeWeakRef<object>;
  /** With holes for the entries that came in another way. */
  entries: (Item | undefined)[];
}

const mirrors = new SafeWeakMap<object, Mirror>();

function mirrorOf(holder: object): Mirror {
  let mirror = mirrors.get(holder);
  if (!mirror) mirrors.set(holder, (mirror = { holder: new SafeWeakRef(holder), entries: list() }));
  return mirror;
}

function textLength(args: unknown[]): number {
  let length = 0;
  for (let i = 0; i < args.length; i++) {
    const text = args[i];
    if (typeof text === 'string') length += text.length;
  }
  return length;
}

/** As the browser has read it. An object counts as 0, since its `valueOf` must not run again. */
function indexOf(value: Untyped): number {
  return typeof value === 'number' || typeof value === 'string' ? (value as number) >>> 0 : 0;
}

function inserts(kind: Kind, { at, length }: ListChange, type: string): AfterCall {
  const lengthOf = length && compilePath(length, type);
  return (result, self, args) => {
    const given = at === 'result' ? result : args[at!];
    const index = given === undefined && lengthOf ? lengthOf(self) - 1 : indexOf(given);
    const { holder, entries } = mirrorOf(self);
    const item = kind.add(kind.birth());
    item.anchor = holder;
    item.bytes = textLength(args);
    if (index >= entries.length) entries[index] = item;
    else entries.splice(index, 0, item);
  };
}

const removes: AfterCall = (_, self, args) => {
  mirrors.get(self)?.entries.splice(indexOf(args[0]), 1)[0]?.release();
};

const clears: AfterCall = (_, self) => {
  mirrors.get(self)?.entries.forEach((item) => item?.release());
  mirrors.delete(self);
};

export function changesList(kind: Kind, row: ListChange, type: string): AfterCall {
  if (row.change === 'inserts') return inserts(kind, row, type);
  return row.change === 'removes' ? removes : clears;
}
