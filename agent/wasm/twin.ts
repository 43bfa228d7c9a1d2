// Makes a module's twin: the rewritten module that is instantiated in its place.
import { list, SafeMap, SafeWeakMap, SafeWeakRef } from '../core/pristine';
import { warn } from '../core/sink';
import { quietly } from '../hooks/promises';
import { type About, type Source, sourceOf, withNote } from './carrier';
import { type Counters, readCounters } from './counters';
import { downloadUrl, REMEMBERED_MODULES, type TracedModule, traceModule } from './names';
import { Bytes, compile, Module, noteOf, sizeOf } from './native';
import type { WasmPlugin } from './plugin';
import { rewrite, type Rewritten } from './rewriter';

export interface Twin {
  module: WebAssembly.Module;
  traced: TracedModule;
  /** The URL that stacks would show untraced; "" for a module that was not streamed. */
  streamedUrl: string;
  /** Why the plug-ins' passes did not run. */
  problem?: string;
  /** Absent if the module runs untouched. */
  rewriting?: {
    map: Omit<Rewritten, 'bytes'>;
    counters: Counters;
    /** The module that puts the hooks in an instance's table. */
    filler: WebAssembly.Module;
    /** Whether it is known what the engine calls this module in a stack. */
    probed: boolean;
  };
}

/** One try at a twin. Each does less than the one before: all passes, counting alone, nothing. */
interface Draft {
  source: Source;
  plugins: WasmPlugin[] | undefined;
  bytes: Uint8Array;
  map?: Omit<Rewritten, 'bytes'>;
  problem?: string;
}

/** Chromium's main thread compiles no more than this synchronously. */
const SYNCHRONOUS_BYTES = 8 << 20;
/** V8 names a module in stacks by a hash of its bytes, but a longer one only by their number. */
const HASHED_BYTES = 16383;

export const plugins = list<WasmPlugin>();
const byModule = new SafeWeakMap<object, Twin>();
const byHash = new SafeMap<number, WeakRef<Twin>>();
const hashBySize = new SafeMap<number, number>();

function ofOwnSize(bytes: Uint8Array, hash: number): Uint8Array {
  if (sizeOf(bytes) <= HASHED_BYTES) return bytes;
  let padded = bytes;
  for (let padding = 0; (hashBySize.get(sizeOf(padded)) ?? hash) !== hash; padding++) {
    padded = withNote(bytes, 'padding', new Bytes(padding));
  }
  if (hashBySize.size >= REMEMBERED_MODULES) hashBySize.clear();
  hashBySize.set(sizeOf(padded), hash);
  return padded;
}

function draftOf(source: Source, wanted: WasmPlugin[] | undefined, problem?: string): Draft {
  const draft: Draft = { source, plugins: wanted, bytes: source.bytes(), problem };
  if (!wanted) return draft;
  try {
    const { bytes, spans, functions } = rewrite(draft.bytes, wanted);
    return { ...draft, bytes: ofOwnSize(bytes, source.about.hash), map: { spans, functions } };
  } catch (error) {
    return lesserDraft(draft, error);
  }
}

function lesserDraft(failed: Draft, error: unknown): Draft {
  if (!failed.plugins) throw error;
  return draftOf(
    failed.source,
    failed.plugins.length > 0 ? [] : undefined,
    failed.problem ?? `${error}`,
  );
}

function adopt({ source, map, problem }: Draft, module: WebAssembly.Module): Twin {
  const { hash, size } = source.about;
  const url = source.about.url || downloadUrl(size);
  const counters = map && readCounters(noteOf(module, 'calls')!);
  const traced = traceModule(hash, url, counters?.moduleName ?? '');
  const twin: Twin = { module, traced, streamedUrl: streamedUrlOf(source.about), problem };
  if (map && counters) {
    twin.rewriting = { map, counters, filler: new Module(noteOf(module, 'hooks')), probed: false };
  }
  if (problem) {
    const outcome = map ? 'only its calls are counted' : 'it runs untouched and unseen';
    warn(`the module ${traced.name} could not be rewritten, so ${outcome}: ${problem}`);
  }
  if (isShareable(source.about)) {
    if (byHash.size >= REMEMBERED_MODULES) byHash.clear();
    byHash.set(hash, new SafeWeakRef(twin));
  }
  return twin;
}

/** The same bytes link differently under other compile options. */
function isShareable(about: About): boolean {
  return about.options === undefined;
}

function streamedUrlOf(about: About): string {
  return about.streamed ? about.url : '';
}

function knownTwin({ about }: Source): Twin | undefined {
  const twin = isShareable(about) ? byHash.get(about.hash)?.deref() : undefined;
  return twin?.streamedUrl === streamedUrlOf(about) ? twin : undefined;
}

function compileNow(first: Draft): Twin {
  for (let draft = first; ;) {
    try {
      return adopt(draft, new Module(draft.bytes, draft.source.about.options));
    } catch (error) {
      draft = lesserDraft(draft, error);
    }
  }
}

async function compileLater(first: Draft): Promise<Twin> {
  for (let draft = first; ;) {
    try {
      return adopt(draft, await quietly(compile(draft.bytes, draft.source.about.options)));
    } catch (error) {
      draft = lesserDraft(draft, error);
    }
  }
}

function untouched(module: WebAssembly.Module, problem: string): Twin {
  warn(`a Wasm module runs untouched and unseen: ${problem}`);
  return { module, traced: traceModule(0, '', 'unknown module'), streamedUrl: '', problem };
}

function remember(module: WebAssembly.Module, twin: Twin): Twin {
  byModule.set(module, twin);
  return twin;
}

async function rememberLater(module: WebAssembly.Module, draft: Draft): Promise<Twin> {
  return remember(module, await quietly(compileLater(draft)));
}

/** The twin of a module that has just been compiled from `source`. */
export function twinOfNew(module: WebAssembly.Module, source: Source): Twin | Promise<Twin> {
  const known = knownTwin(source);
  return known ? remember(module, known) : rememberLater(module, draftOf(source, plugins));
}

/** Gives a promise only if it `mayWait`, and has to. Throws if `module` is no module. */
export function twinOf(module: WebAssembly.Module, mayWait: boolean): Twin | Promise<Twin> {
  const remembered = byModule.get(module);
  if (remembered) return remembered;
  const source = sourceOf(module);
  if (!source)
    return remember(module, untouched(module, 'it came from another context without its bytes'));
  const known = knownTwin(source);
  if (known) return remember(module, known);
  const draft = draftOf(source, plugins);
  if (mayWait && sizeOf(draft.bytes) > SYNCHRONOUS_BYTES) return rememberLater(module, draft);
  return remember(module, compileNow(draft));
}
