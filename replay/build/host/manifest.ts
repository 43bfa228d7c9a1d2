// What replay/build/manifest.c says about a replay, and the app's instance that is made from it.

export type ValueType = 'i32' | 'i64' | 'f32' | 'f64' | 'anyfunc' | 'externref';

interface Limits {
  initial: number;
  maximum?: number;
  shared: boolean;
  is64: boolean;
}

export interface FunctionImport {
  kind: 'function';
  index: number;
  results: ValueType[];
}

type Import =
  | FunctionImport
  | ({ kind: 'memory' } & Limits)
  | ({ kind: 'table'; type: ValueType } & Limits)
  | { kind: 'global'; type: ValueType; mutable: boolean; bits: string }
  | { kind: 'tag'; parameters: ValueType[] };

export interface Operation {
  kind: number;
  index: number;
  is64: boolean;
  types: ValueType[];
}

export interface Manifest {
  imports: Import[];
  operations: Operation[];
  /** From the script's second on: a function of the app, or one of the host. */
  references: ({ index: number } | { results: ValueType[] })[];
}

// The library's declarations know neither tags nor 64-bit addresses.
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Untyped = any;
export type Exports = Record<string, Untyped>;
export const wasm: Untyped = WebAssembly;

/** Starts the names of the exports that a replay adds to the app. */
export const PREFIX = 'wcause:';

/** Stands in for every object that the host gave the app. */
export const HOST_OBJECT = Object.freeze({});

const scratch = new DataView(new ArrayBuffer(8));

/** For any type but a function that is not null. */
export function fromBits(type: ValueType, bits: bigint): unknown {
  scratch.setBigInt64(0, bits, true);
  if (type === 'i32') return scratch.getInt32(0, true);
  if (type === 'f32') return scratch.getFloat32(0, true);
  if (type === 'f64') return scratch.getFloat64(0, true);
  if (type === 'i64') return bits;
  return bits === 0n ? null : HOST_OBJECT;
}

function limitsOf({ initial, maximum, shared, is64 }: Limits): object {
  if (!is64) return { initial, maximum, shared };
  const largest = maximum === undefined ? undefined : BigInt(maximum);
  return { initial: BigInt(initial), maximum: largest, shared, address: 'i64' };
}

function create(item: Exclude<Import, FunctionImport>): unknown {
  switch (item.kind) {
    case 'memory':
      return new wasm.Memory(limitsOf(item));
    case 'table':
      return new wasm.Table({ ...limitsOf(item), element: item.type }, null);
    case 'global':
      return new wasm.Global(
        { value: item.type, mutable: item.mutable },
        fromBits(item.type, BigInt(item.bits)),
      );
    case 'tag':
      return new wasm.Tag({ parameters: item.parameters });
  }
}

export async function instantiateApp(
  manifest: Manifest,
  bytes: BufferSource,
  stubFor: (item: FunctionImport) => unknown,
): Promise<Exports> {
  const values = manifest.imports.map((item) =>
    item.kind === 'function' ? stubFor(item) : create(item),
  );
  // The engine asks for imports in order, and two of them may have one name.
  let next = 0;
  const anyModule = new Proxy({}, { get: () => values[next++] });
  const imports = new Proxy({}, { get: () => anyModule });
  return (await WebAssembly.instantiate(bytes, imports)).instance.exports;
}

export function ownExports(exports: Exports): Exports {
  return Object.fromEntries(Object.entries(exports).filter(([name]) => !name.startsWith(PREFIX)));
}
