// Tells a trap, which Wasm cannot catch, from an exception, which it can.
import { getOwnPropertyDescriptor, isObject, methodOf, scope } from '../core/pristine';

const isPrototypeOf = methodOf('Object', 'isPrototypeOf');
const matches = methodOf('RegExp', 'exec');
const runtimeErrors = scope.WebAssembly?.RuntimeError.prototype;
const STACK_OVERFLOW = /^(Maximum call stack size exceeded|too much recursion)/;
const slice = methodOf('String', 'slice');
const LONGEST_MESSAGE = 200;
/** Each takes at least 48 bytes. V8 wants 40 KB to compile a function at its first call. */
const DEMANDED_FRAMES = 1500;

function messageOf(error: unknown): string {
  const value = isObject(error) && getOwnPropertyDescriptor(error, 'message')?.value;
  return typeof value === 'string' ? slice(value, 0, LONGEST_MESSAGE) : '';
}

export function isOverflow(error: unknown): boolean {
  return matches(STACK_OVERFLOW, messageOf(error)) !== null;
}

/** Overflows unless there is stack enough to log a trap. */
export function demandStack(frames = DEMANDED_FRAMES): number {
  return frames === 0 ? 0 : demandStack(frames - 1) + 1;
}

/**
 * The message of a trap, or undefined for an exception. A stack overflow counts as a trap if it
 * happened `inWasm`, since a replay would not overflow at the same place.
 */
export function trapMessage(error: unknown, inWasm: boolean): string | undefined {
  const isTrap = isPrototypeOf(runtimeErrors, error) || (inWasm && isOverflow(error));
  return isTrap ? messageOf(error) : undefined;
}
