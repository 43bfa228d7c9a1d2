// Plays a script, which replay/build/script.h describes, as the app's host.
import { type Exports, fromBits, instantiateApp, type Manifest, type Operation } from './manifest';
import { ownExports, PREFIX, type Untyped, type ValueType, wasm } from './manifest';

const enum Do {
  Return,
  Call,
  CallAndCatch,
  Throw,
  Trap,
  Write,
  ClearMemory,
  GrowMemory,
  SetGlobal,
  SetTable,
  GrowTable,
}

const SHORT_SPAN = 4;
const PAGE_BYTES = 1 << 16;

class Player {
  exports: Exports = {};
  references: unknown[] = [null];
  private at = 0;
  private blobAt = 0;

  constructor(
    private readonly operations: Operation[],
    private readonly script: Uint8Array,
    private readonly blob: Uint8Array,
  ) {}

  /** Plays the host's turn. */
  turn(): void {
    for (let next; (next = this.number()) !== Do.Return;) this.perform(this.operations[next]);
  }

  stub(results: ValueType[]): () => unknown {
    return () => {
      this.turn();
      const values = this.values(results);
      return values.length === 1 ? values[0] : values;
    };
  }

  item(kind: string, index: number): Untyped {
    return this.exports[`${PREFIX}${kind}${index}`];
  }

  /** For what has at most 53 bits. */
  private number(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.script[this.at++];
      if (byte < 128) return value + (byte < 64 ? byte : byte - 128) * scale;
      value += (byte - 128) * scale;
    }
  }

  private bits(): bigint {
    let value = 0n;
    for (let shift = 0n; ; shift += 7n) {
      const byte = this.script[this.at++];
      value |= BigInt(byte & 127) << shift;
      if (byte < 128) return BigInt.asIntN(Math.min(64, Number(shift) + 7), value);
    }
  }

  private values(types: ValueType[]): unknown[] {
    return types.map((type) => {
      if (type === 'i32') return this.number();
      return type === 'anyfunc' ? this.references[this.number()] : fromBits(type, this.bits());
    });
  }

  private perform({ kind, index, is64, types }: Operation): unknown {
    const address = is64 ? BigInt : Number;
    switch (kind) {
      case Do.Call:
        return this.item('function', index)(...this.values(types));
      case Do.CallAndCatch:
        return this.callAndCatch(this.item('function', index), this.values(types));
      case Do.Throw:
        if (index < 0) throw new Error('the host threw here');
        throw new wasm.Exception(this.item('tag', index), this.values(types));
      case Do.Write:
        return this.write(new Uint8Array(this.item('memory', index).buffer));
      case Do.ClearMemory:
        return new Uint8Array(this.item('memory', index).buffer).fill(0);
      case Do.GrowMemory: {
        const memory = this.item('memory', index);
        return memory.grow(address(this.number() - memory.buffer.byteLength / PAGE_BYTES));
      }
      case Do.SetGlobal:
        return ([this.item('global', index).value] = this.values(types));
      case Do.SetTable:
        return this.setSlots(this.item('table', index), types, address);
      case Do.GrowTable: {
        const table = this.item('table', index);
        return table.grow(address(this.number() - Number(table.length)), null);
      }
      default:
        throw new WebAssembly.RuntimeError('the host trapped here');
    }
  }

  private callAndCatch(callee: (...values: unknown[]) => unknown, values: unknown[]): void {
    try {
      callee(...values);
    } catch (error) {
      if (error instanceof WebAssembly.RuntimeError) throw error;
    }
  }

  private write(memory: Uint8Array): void {
    for (let address = 0, size; (size = this.number()) > 0; address += size) {
      address += this.number();
      const bytes =
        size > SHORT_SPAN
          ? this.blob.subarray(this.blobAt, (this.blobAt += size))
          : this.script.subarray(this.at, (this.at += size));
      memory.set(bytes, address);
    }
  }

  private setSlots(table: Untyped, types: ValueType[], address: (slot: number) => unknown): void {
    const start = this.number();
    const end = start + this.number();
    for (let slot = start; slot < end; slot++) table.set(address(slot), this.values(types)[0]);
  }
}

export async function play(
  manifest: Manifest,
  app: BufferSource,
  wrappers: BufferSource,
  script: Uint8Array,
  blob: Uint8Array,
): Promise<Exports> {
  const player = new Player(manifest.operations, script, blob);
  const host: Exports = {};
  manifest.references.forEach((reference, i) => {
    if ('results' in reference) host[`${PREFIX}function${i + 1}`] = player.stub(reference.results);
  });
  const wrapped = (await WebAssembly.instantiate(wrappers, { host })).instance.exports;
  player.exports = await instantiateApp(manifest, app, ({ results }) => player.stub(results));
  manifest.references.forEach((reference, i) => {
    player.references.push(
      'index' in reference ? player.item('function', reference.index) : wrapped[i + 1],
    );
  });
  player.turn();
  return ownExports(player.exports);
}
