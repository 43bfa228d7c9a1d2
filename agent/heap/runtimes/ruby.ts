// Runs Ruby's collector, unless the app has turned it off.
import { encodeText } from '../../core/encoder';
import { Bytes, copyInto, sizeOf, Words } from '../../wasm/native';
import { bufferOf } from '../builtins';
import { type Collector, Outcome, type RuntimeInstance } from './collector';

// Some releases never free a string that they are given, so this is evaluated only once.
const LAMBDA = '-> { ::GC.disable || (::GC.enable; ::GC.start); nil }\0';
const METHOD = 'call\0';

export function rubyCollector({ part, memory, imports }: RuntimeInstance): Collector {
  const drop = imports?.canonical_abi?.['resource_drop_rb-abi-value'];
  let lambda: number | undefined;
  let method = 0;

  function callWithText(name: string, text: string): number {
    const bytes = encodeText(text);
    const address = part('cabi_realloc')(0, 0, 1, sizeOf(bytes)) >>> 0;
    copyInto(new Bytes(bufferOf(memory)), bytes, address);
    return part(name)(address, sizeOf(bytes));
  }

  /** A result is a handle in the glue's table, and a state that is 0 unless Ruby raised. */
  function handleOf(result: number): number {
    const words = new Words(bufferOf(memory), result >>> 0, 2);
    if (words[1] === 0) return words[0];
    part('rb-clear-errinfo')();
    throw new Error('Ruby raised');
  }

  return {
    run() {
      if (typeof drop !== 'function') return Outcome.Refused;
      lambda ??= handleOf(callWithText('rb-eval-string-protect', LAMBDA));
      method ||= callWithText('rb-intern', METHOD);
      drop(handleOf(part('rb-funcallv-protect')(lambda, method, 0, 0)));
      return Outcome.Ran;
    },
  };
}
