// Resources that a Wasm module knows by number, and opens and closes through its imports.
import { methodOf, SafeMap, SafeWeakMap, SafeWeakRef, type Untyped } from '../core/pristine';
import { getterOf, scope } from '../core/pristine';
import { getter } from '../wasm/native';
import type { Item } from './items';
import type { Kind } from './kinds';
import type { ImportRow } from './table';

/** The open descriptors by number. */
type Table = SafeMap<number, Item>;

const View = DataView;
const readWord = methodOf('DataView', 'getUint32');
const bufferOf = getter(scope.WebAssembly?.Memory.prototype ?? {}, 'buffer');
const unsharedSize = getterOf('ArrayBuffer', 'byteLength');

/** Instances that close with one function share their descriptors, which go with the last of them. */
const tablesByCloser = new SafeWeakMap<object, SafeWeakRef<Table>>();

function isShared(memory: WebAssembly.Memory): boolean {
  try {
    unsharedSize(bufferOf(memory));
    return false;
  } catch {
    return true;
  }
}

/** The descriptors of one instance. Only the wrappers of its imports may hold this. */
export class Descriptors {
  private table: Table | undefined;
  private anchor: SafeWeakRef<Table> | undefined;
  private memory: WebAssembly.Memory | undefined;

  constructor(private readonly kind: Kind) {}

  /** Starts counting. One thread may close what another has opened, so threads are left alone. */
  start(closer: object, memory: WebAssembly.Memory | undefined): void {
    if (!memory || isShared(memory)) return;
    this.memory = memory;
    this.table = tablesByCloser.get(closer)?.deref() ?? new SafeMap();
    this.anchor = new SafeWeakRef(this.table);
    tablesByCloser.set(closer, this.anchor);
  }

  /** An import gives 0 for success, unless its result is the descriptor. */
  noteCall({ opens, only, closes, moves }: ImportRow, result: unknown, args: Untyped[]): void {
    if (!this.table) return;
    if (closes) this.close(args[0]);
    if (moves && !result) this.move(args[0], args[1]);
    if (!opens || (only && args[only.index] !== only.value)) return;
    for (let i = 0; i < opens.length; i++) {
      const place = opens[i];
      if (place === 'result') this.open(result);
      else if (!result) this.open(this.wordAt(args[place.pointer], place.offset));
    }
  }

  private wordAt(pointer: number | bigint, offset: number): number {
    const address = typeof pointer === 'bigint' ? +`${pointer}` : pointer >>> 0;
    return readWord(new View(bufferOf(this.memory)), address + offset, true);
  }

  private open(descriptor: unknown): void {
    if (typeof descriptor !== 'number' || descriptor < 0) return;
    this.close(descriptor);
    const item = this.kind.add(this.kind.birth());
    item.anchor = this.anchor;
    this.table!.set(descriptor, item);
  }

  private close(descriptor: number): void {
    this.table!.get(descriptor)?.release();
    this.table!.delete(descriptor);
  }

  private move(from: number, to: number): void {
    const item = this.table!.get(from);
    this.table!.delete(from);
    this.close(to);
    if (item) this.table!.set(to, item);
  }
}
