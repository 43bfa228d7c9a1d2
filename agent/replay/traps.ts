// Tells a trap, which Wasm cannot catch, from an exception, which it can.
import { getOwnPropertyDescriptor, isObject, methodOf, scope } from '../core/pristine';

const isPrototypeOf = methodOf('Object', 'isPrototypeOf');
const matches = methodOf('RegExp', 'exec');
const runtimeErrors = scope.WebAssembly?.RuntimeError.prototype;
const STACK_OVERFLOW = /^(Maximum call stack size exceeded|too much recursion)/;
const slice = methodOf('String', 'slice');
const LONGEST_MESSAGE = 200;

/**
 * The message of a trap, or undefined for an exception. A stack overflow counts as a trap if it
 * happened `inWasm`, since a replay would not overflow at the same place.
 */
export function trapMessage(error: unknown, inWasm: boolean): string | undefined {
  if (!isObject(error)) return undefined;
  const value = getOwnPropertyDescriptor(error, 'message')?.value;
  const message = typeof value === 'string' ? slice(value, 0, LONGEST_MESSAGE) : '';
  const isTrap =
    isPrototypeOf(runtimeErrors, error) || (inWasm && matches(STACK_OVERFLOW, message));
  return isTrap ? message : undefined;
}
