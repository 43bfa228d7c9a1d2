// Reads the globals that the heap pass exports beside an allocator, without keeping their instance.
import { min, SafeWeakRef, type Untyped } from '../core/pristine';

type Held = SafeWeakRef<WebAssembly.Global> | undefined;

export interface Range {
  from: number;
  to: number;
}

function hold(global: WebAssembly.Global | undefined): Held {
  return global && new SafeWeakRef(global);
}

export function addressIn(held: Held): number {
  const value: number | bigint = held?.deref()?.value ?? 0;
  return typeof value === 'bigint' ? Number(BigInt.asUintN(64, value)) : value >>> 0;
}

export function setAddress(held: Held, address: number): void {
  const global = held?.deref();
  if (global) global.value = typeof global.value === 'bigint' ? BigInt(address) : address;
}

export class AllocatorGlobals {
  private readonly stack: Held;
  private readonly lowestStack: Held;
  private readonly last: Held;
  private readonly inside: Held;
  private stackTop = 0;

  /** `dataStart` is the lowest address of the module's data, or 0. */
  constructor(
    hidden: Untyped,
    private readonly dataStart: number,
  ) {
    this.stack = hold(hidden.stack);
    this.lowestStack = hold(hidden.lowest_stack);
    this.last = hold(hidden.last_block);
    this.inside = hold(hidden.inside);
  }

  /** The block that was handed out last, if the allocator has not run since; or 0. */
  get lastBlock(): number {
    return addressIn(this.last);
  }

  get isAllocating(): boolean {
    return addressIn(this.inside) !== 0;
  }

  /** At a measurement. Frames that are lost later hold only stale pointers. */
  noteStack(): void {
    const pointer = addressIn(this.stack);
    if (pointer > this.stackTop) this.stackTop = pointer;
  }

  /** Where calls that have returned are known to have left stale pointers. */
  get deadStack(): Range {
    const to = this.stackTop;
    return { from: to <= this.dataStart ? 0 : min(addressIn(this.lowestStack), to), to };
  }
}
