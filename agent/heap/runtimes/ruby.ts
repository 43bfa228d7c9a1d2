// Runs Ruby's collector, unless the app has turned it off, and counts the objects that survive.
import { encodeText } from '../../core/encoder';
import { Bytes, copyInto, decodeText, sizeOf, Words } from '../../wasm/native';
import { bufferOf } from '../builtins';
import { type Collector, Outcome, type RuntimeInstance } from './collector';

// ruby.wasm never frees a string that it is given, so this is evaluated only once. Each object is
// counted at the size of the smallest slot.
const LAMBDA = `-> {
  ::GC.disable || (::GC.enable; ::GC.start)
  sizes = ::GC::INTERNAL_CONSTANTS
  (::GC.stat(:heap_live_slots) * (sizes[:BASE_SLOT_SIZE] || sizes[:RVALUE_SIZE] || 40)).to_s
}\0`;
const METHOD = 'call\0';

export function rubyCollector({ part, memory, imports }: RuntimeInstance): Collector {
  const drop = imports?.canonical_abi?.['resource_drop_rb-abi-value'];
  let lambda: number | undefined;
  let method = 0;
  let liveBytes = 0;

  const pairAt = (address: number): Uint32Array => new Words(bufferOf(memory), address >>> 0, 2);

  function callWithText(name: string, text: string): number {
    const bytes = encodeText(text);
    const address = part('cabi_realloc')(0, 0, 1, sizeOf(bytes)) >>> 0;
    copyInto(new Bytes(bufferOf(memory)), bytes, address);
    return part(name)(address, sizeOf(bytes));
  }

  /** A result is a handle in the glue's table, and a state that is 0 unless Ruby raised. */
  function handleOf(result: number): number {
    const pair = pairAt(result);
    if (pair[1] === 0) return pair[0];
    part('rb-clear-errinfo')();
    throw new Error('Ruby raised');
  }

  function takeText(handle: number): string {
    const result = part('rstring-ptr')(handle);
    const pair = pairAt(result);
    const text = decodeText(new Bytes(bufferOf(memory), pair[0], pair[1]));
    part('cabi_post_rstring-ptr')(result);
    drop(handle);
    return text;
  }

  return {
    run() {
      if (typeof drop !== 'function') return Outcome.Refused;
      lambda ??= handleOf(callWithText('rb-eval-string-protect', LAMBDA));
      method ||= callWithText('rb-intern', METHOD);
      liveBytes = +takeText(handleOf(part('rb-funcallv-protect')(lambda, method, 0, 0)));
      return Outcome.Ran;
    },
    liveBytes: () => liveBytes,
  };
}
