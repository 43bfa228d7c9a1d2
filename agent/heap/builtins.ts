// The Wasm built-ins that heap tracking uses, as they were before any patch.
import { getPrototypeOf, scope, uncurry } from '../core/pristine';
import { getter } from '../wasm/native';

export const wasm: typeof WebAssembly = scope.WebAssembly;
export const { Memory, Table } = wasm ?? {};

const length = getter(Table?.prototype ?? {}, 'length');
const get = uncurry(Table?.prototype.get);

export const bufferOf: (memory: WebAssembly.Memory) => ArrayBuffer = getter(
  Memory?.prototype ?? {},
  'buffer',
);

const privateBuffer = ArrayBuffer.prototype;

export function isMemory(value: unknown): value is WebAssembly.Memory {
  return typeof value === 'object' && value !== null && getPrototypeOf(value) === Memory.prototype;
}

export function isShared(memory: WebAssembly.Memory): boolean {
  return getPrototypeOf(bufferOf(memory)) !== privateBuffer;
}

export function sizeOf(memory: WebAssembly.Memory): number {
  return bufferOf(memory).byteLength;
}

export function lengthOf(table: WebAssembly.Table): number {
  return Number(length(table));
}

export function isSlotFilled(table: WebAssembly.Table, index: number): boolean {
  const value = get(table, typeof length(table) === 'bigint' ? BigInt(index) : index);
  return value !== null && value !== undefined;
}
