// Runs replays in the browser for runner.c, and reads their state afterwards.

type Exports = Record<string, WebAssembly.Global & WebAssembly.Memory & ((n?: number) => bigint)>;

const FRAME = /wasm-function\[(\d+)\]:0x([0-9a-f]+)/g;
const STACK_FRAMES = 256;
const TEXT_BYTES = 1 << 13;

let exports: Exports = {};

/** An i64 crosses as a string, which JSON does not round. */
function valueOf(name: string): string {
  return `${exports[name]?.value ?? 0}`;
}

function framesOf(error: unknown): object[] {
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  return [...stack.matchAll(FRAME)].map((match) => ({
    index: Number(match[1]),
    offset: parseInt(match[2], 16),
  }));
}

export async function run(url: string, stop: string): Promise<object> {
  Object.assign(Error, { stackTraceLimit: STACK_FRAMES });
  exports = {};
  exports = (await WebAssembly.instantiateStreaming(fetch(url))).instance.exports as Exports;
  if (stop !== '0') exports['wcause:stop'].value = BigInt(stop);
  let failure = {};
  try {
    exports._start();
  } catch (error) {
    const message = error instanceof Error ? error.message : 'an exception';
    failure = { failed: true, message, frames: framesOf(error) };
  }
  return {
    ...failure,
    entry: valueOf('check.entry'),
    operand: valueOf('check.operand'),
    expected: valueOf('check.expected'),
    actual: valueOf('check.actual'),
    writes: valueOf('wcause:writes'),
  };
}

export function memorySize(memory: number): number {
  return exports[`state.memory${memory}`].buffer.byteLength;
}

/** In base64; "" if it is all zeros. */
export function memory(index: number, start: number, size: number): string {
  const bytes = new Uint8Array(exports[`state.memory${index}`].buffer, start, size);
  if (bytes.every((byte) => byte === 0)) return '';
  let text = '';
  for (let at = 0; at < size; at += TEXT_BYTES) {
    text += String.fromCharCode(...bytes.subarray(at, at + TEXT_BYTES));
  }
  return btoa(text);
}

export function globals(count: number): object[] {
  const bits = exports['state.globalBits'];
  return Array.from({ length: count }, (_, i) => ({
    low: `${bits(2 * i)}`,
    high: `${bits(2 * i + 1)}`,
  }));
}
