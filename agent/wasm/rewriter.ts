// Runs the rewriter, which is C built as Wasm. wasm/page.c is the other side.
import base64 from 'generated/wasm/rewriter.wasm';
import { encodeText } from '../core/encoder';
import { getOwnPropertyDescriptor, methodOf, NativeProxy, scope, uncurry } from '../core/pristine';
import type { Untyped } from '../core/pristine';
import { bufferOf, bufferSize, Bytes, copyInto, decodeText, exportsOf } from './native';
import { Instance, Module, sizeOf, Words } from './native';
import type { WasmPlugin } from './plugin';

export interface Rewritten {
  /** Valid until the next rewrite. */
  bytes: Uint8Array;
  /** struct rewrite_span and struct rewrite_origin of wasm/rewrite.h. */
  spans: Uint32Array;
  functions: Uint32Array;
}

/** Wasm memory never shrinks, so an instance that has grown past this is not kept. */
const KEPT_BYTES = 1 << 22;

const decodeBase64 = scope.atob?.bind(scope);
const charCodeAt = methodOf('String', 'charCodeAt');
const memoryBuffer = uncurry(
  scope.WebAssembly && getOwnPropertyDescriptor(WebAssembly.Memory.prototype, 'buffer')!.get,
);
let compiled: WebAssembly.Module | undefined;
let kept: Untyped;

/** Compiles a module that the bundler embedded. */
export function compileEmbedded(embedded: string): WebAssembly.Module {
  const text: string = decodeBase64(embedded);
  const bytes = new Bytes(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = charCodeAt(text, i);
  return new Module(bytes);
}

function startRewriter(): Untyped {
  // The C library links its file functions for snprintf, and never calls them.
  const wasi = new NativeProxy({}, { get: () => () => 0 });
  const instance = new Instance((compiled ??= compileEmbedded(base64)), {
    wasi_snapshot_preview1: wasi,
  });
  const rewriter = exportsOf(instance);
  rewriter._initialize();
  return rewriter;
}

/** Runs the plug-ins' passes and counts calls. Throws the reason if it cannot. */
export function rewrite(module: Uint8Array, plugins: WasmPlugin[]): Rewritten {
  const rewriter = kept ?? startRewriter();
  kept = undefined;
  let text = '';
  for (let i = 0; i < plugins.length; i++) text += `${plugins[i].pass}\0${plugins[i].options}\0`;
  const requests = encodeText(text);
  const size = sizeOf(module);
  const input = rewriter.page_input(size + sizeOf(requests)) >>> 0;
  const memory = new Bytes(memoryBuffer(rewriter.memory));
  copyInto(memory, module, input);
  copyInto(memory, requests, input + size);

  const at = rewriter.page_rewrite(size, plugins.length) >>> 0;
  const buffer: ArrayBuffer = memoryBuffer(rewriter.memory);
  if (bufferSize(buffer) <= KEPT_BYTES) kept = rewriter;
  const answer = new Words(buffer, at, 8);
  const view = (i: number): Uint8Array => new Bytes(buffer, answer[2 * i], answer[2 * i + 1]);
  const words = (i: number): Uint32Array => new Words(bufferOf(new Bytes(view(i))));
  if (sizeOf(view(3)) > 0) throw decodeText(view(3));
  return { bytes: view(0), spans: words(1), functions: words(2) };
}
