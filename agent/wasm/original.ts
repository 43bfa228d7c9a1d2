// The module that the app holds: its own bytes, with a copy of them in a custom section.
//
// So reflection is the engine's own, and wherever the module goes, by postMessage or from frame to
// frame, an agent there can rewrite it. Where there is no agent it runs as it is.
import { encodeText } from '../core/encoder';
import { bare, imul, isObject, SafeMap, SafeWeakMap, type Untyped } from '../core/pristine';
import { records } from '../core/sink';
import { bufferOf, bufferSize, Bytes, copyInto, decodeText, noteOf, offsetOf } from './native';
import { part, PREFIX, Reader, sizeOf, validate, Words } from './native';
import { downloadUrl, REMEMBERED_MODULES } from './names';

/** What must be known of a module to compile it again, beside its bytes. */
export interface About {
  hash: number;
  size: number;
  /** "" where none is known. */
  url: string;
  streamed: boolean;
  options: Untyped;
}

export interface Source {
  about: About;
  bytes(): Uint8Array;
}

export interface OriginalModule {
  about: About;
  /** A copy of the app's bytes, as they were at its call. */
  appBytes: Uint8Array;
  /** What to compile. It is just as valid as `appBytes`. */
  bytes: Uint8Array;
}

const HEADER_BYTES = 8;
const SIZE_BYTES = 5;

const { isView } = ArrayBuffer;
const { parse, stringify } = JSON;
const stored = new SafeMap<number, true>();
/** Modules that were too large to compile with the copy. */
const uncarried = new SafeWeakMap<object, Source>();

/** The bytes of a BufferSource, or undefined for what the engine would not take as one. */
export function viewOf(source: Untyped): Uint8Array | undefined {
  try {
    return isView(source)
      ? new Bytes(bufferOf(source), offsetOf(source), sizeOf(source))
      : new Bytes(source, 0, bufferSize(source));
  } catch {
    return rareViewOf(source);
  }
}

/** Engines differ on a DataView and a SharedArrayBuffer. */
function rareViewOf(source: Untyped): Uint8Array | undefined {
  try {
    validate(source);
    return isView(source)
      ? new Bytes(source.buffer, source.byteOffset, source.byteLength)
      : new Bytes(source);
  } catch {
    return undefined;
  }
}

/** 52 bits from two lanes. `bytes` starts its buffer. */
function hashOf(bytes: Uint8Array): number {
  const size = sizeOf(bytes);
  const count = size >>> 2;
  const words = new Words(bufferOf(bytes), 0, count);
  let low = size;
  let high = 0;
  for (let i = count * 4; i < size; i++) high = (high << 8) | bytes[i];
  for (let i = 0; i < count + 2; i++) {
    low = imul(low ^ (i < count ? words[i] : high), 0x9e3779b1);
    low ^= low >>> 15;
    high = imul(high + low, 0x85ebca6b);
    high ^= high >>> 13;
  }
  return (high >>> 12) * 2 ** 32 + (low >>> 0);
}

/** A last section that is cut off could take what follows it for its own, and become valid. */
function endsWithSection(bytes: Uint8Array): boolean {
  const reader = new Reader(bytes, HEADER_BYTES);
  while (reader.at < reader.size) {
    reader.at++;
    const size = reader.number();
    reader.at += size;
  }
  return reader.at === reader.size;
}

function sectionHead(name: string, size: number): Uint8Array {
  const head = encodeText(`\0     ?${PREFIX}${name}`);
  const nameSize = PREFIX.length + name.length;
  for (let i = 0, rest = 1 + nameSize + size; i < SIZE_BYTES; i++, rest >>>= 7) {
    head[1 + i] = (rest & 127) | (i < SIZE_BYTES - 1 ? 128 : 0);
  }
  head[1 + SIZE_BYTES] = nameSize;
  return head;
}

function join(parts: Uint8Array[]): Uint8Array {
  let size = 0;
  for (let i = 0; i < parts.length; i++) size += sizeOf(parts[i]);
  const whole = new Bytes(size);
  for (let i = 0, at = 0; i < parts.length; at += sizeOf(parts[i++])) copyInto(whole, parts[i], at);
  return whole;
}

/** `module` with a further custom section. */
export function withNote(module: Uint8Array, name: string, note: Uint8Array): Uint8Array {
  return join([module, sectionHead(name, sizeOf(note)), note]);
}

/** The compile options as plain data. Their getters run only once, as they do untraced. */
export function plainOptions(options: Untyped): Untyped {
  if (!isObject(options)) return options;
  const { builtins, importedStringConstants } = options as Untyped;
  return { __proto__: null, builtins, importedStringConstants };
}

export function originalOf(view: Uint8Array, url: string, options: Untyped): OriginalModule {
  const size = sizeOf(view);
  const appBytes = new Bytes(view);
  const about = {
    hash: hashOf(appBytes),
    size,
    url: url || downloadUrl(size),
    streamed: url !== '',
    options,
  };
  if (!endsWithSection(appBytes)) return { about, appBytes, bytes: appBytes };
  const text = encodeText(stringify({ __proto__: null, ...about }));
  const bytes = join([
    appBytes,
    sectionHead('source', size),
    appBytes,
    sectionHead('about', sizeOf(text)),
    text,
  ]);
  return { about, appBytes: part(bytes, 0, size), bytes };
}

/** To be called once the engine has accepted the module. Puts its bytes in the trace. */
export function storeModule({ about, appBytes }: OriginalModule): Source {
  if (!stored.has(about.hash)) {
    if (stored.size >= REMEMBERED_MODULES) stored.clear();
    stored.set(about.hash, true);
    records.module_bytes(about.hash, appBytes);
  }
  return { about, bytes: () => appBytes };
}

/** For a module that was compiled from `originalModule.appBytes`. */
export function keepBeside(module: object, originalModule: OriginalModule): void {
  uncarried.set(module, storeModule(originalModule));
}

/** Undefined if no agent saw the module compiled. Throws if `module` is no module. */
export function sourceOf(module: WebAssembly.Module): Source | undefined {
  const about = noteOf(module, 'about');
  if (!about) return uncarried.get(module);
  return { about: bare(parse(decodeText(about))), bytes: () => noteOf(module, 'source')! };
}
