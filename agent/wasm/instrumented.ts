// Makes the instrumented module, which is instantiated in place of the original.
import { bare, list, SafeMap, SafeWeakMap, SafeWeakRef } from '../core/pristine';
import { warn } from '../core/sink';
import { quietly } from '../hooks/promises';
import { type About, type Source, sourceOf, withNote } from './original';
import { type Counters, readCounters } from './counters';
import { HASHED_BYTES, type Identity, identityOf } from './identity';
import { downloadUrl, REMEMBERED_MODULES, type TracedModule, traceModule } from './names';
import { Bytes, compile, Module, noteOf, sizeOf } from './native';
import type { WasmPlugin } from './plugin';
import { rewrite, type Rewritten } from './rewriter';

/** Leads from the instrumented module to the original. */
type ModuleMap = Omit<Rewritten, 'bytes'> & { original: Identity };

export interface InstrumentedModule {
  module: WebAssembly.Module;
  traced: TracedModule;
  /** The URL that stacks would show untraced; "" for a module that was not streamed. */
  streamedUrl: string;
  /** Why the plug-ins' passes did not run. */
  problem?: string;
  /** Absent if the module runs untouched. */
  rewriting?: {
    map: ModuleMap;
    counters: Counters;
    /** The module that puts the hooks in an instance's table. */
    filler: WebAssembly.Module;
    /** Whether it is known what the engine calls this module in a stack. */
    probed: boolean;
  };
}

/** One try at an instrumented module. Each does less than the one before: all passes, counting alone, nothing. */
interface Attempt {
  source: Source;
  plugins: WasmPlugin[] | undefined;
  bytes: Uint8Array;
  map: ModuleMap | undefined;
  problem?: string;
}

/** Chromium's main thread compiles no more than this synchronously. */
const SYNCHRONOUS_BYTES = 8 << 20;

export const plugins = list<WasmPlugin>();
const byModule = new SafeWeakMap<object, InstrumentedModule>();
const byHash = new SafeMap<number, WeakRef<InstrumentedModule>>();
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

function attemptOf(source: Source, wanted: WasmPlugin[] | undefined, problem?: string): Attempt {
  const attempt: Attempt = {
    source,
    plugins: wanted,
    bytes: source.bytes(),
    map: undefined,
    problem,
  };
  if (!wanted) return attempt;
  try {
    const { bytes, spans, functions } = rewrite(attempt.bytes, wanted);
    const map = { spans, functions, original: identityOf(attempt.bytes) };
    return { ...attempt, bytes: ofOwnSize(bytes, source.about.hash), map };
  } catch (error) {
    return lesserDraft(attempt, error);
  }
}

function lesserDraft(failed: Attempt, error: unknown): Attempt {
  if (!failed.plugins) throw error;
  return attemptOf(
    failed.source,
    failed.plugins.length > 0 ? [] : undefined,
    failed.problem ?? `${error}`,
  );
}

function adopt({ source, map, problem }: Attempt, module: WebAssembly.Module): InstrumentedModule {
  const { hash, size } = source.about;
  const url = source.about.url || downloadUrl(size);
  const counters = map && readCounters(noteOf(module, 'calls')!);
  const traced = traceModule(hash, url, counters?.moduleName ?? '');
  // As the value of a promise, it is asked for a `then`.
  const instrumented = bare<InstrumentedModule>({
    module,
    traced,
    streamedUrl: streamedUrlOf(source.about),
    problem,
  });
  if (map && counters) {
    instrumented.rewriting = {
      map,
      counters,
      filler: new Module(noteOf(module, 'hooks')),
      probed: false,
    };
  }
  if (problem) {
    const outcome = map ? 'only its calls are counted' : 'it runs untouched and unseen';
    warn(`the module ${traced.name} could not be rewritten, so ${outcome}: ${problem}`);
  }
  if (isShareable(source.about)) {
    if (byHash.size >= REMEMBERED_MODULES) byHash.clear();
    byHash.set(hash, new SafeWeakRef(instrumented));
  }
  return instrumented;
}

/** The same bytes link differently under other compile options. */
function isShareable(about: About): boolean {
  return about.options === undefined;
}

function streamedUrlOf(about: About): string {
  return about.streamed ? about.url : '';
}

function alreadyInstrumented({ about }: Source): InstrumentedModule | undefined {
  const instrumented = isShareable(about) ? byHash.get(about.hash)?.deref() : undefined;
  return instrumented?.streamedUrl === streamedUrlOf(about) ? instrumented : undefined;
}

function compileNow(first: Attempt): InstrumentedModule {
  for (let attempt = first; ;) {
    try {
      return adopt(attempt, new Module(attempt.bytes, attempt.source.about.options));
    } catch (error) {
      attempt = lesserDraft(attempt, error);
    }
  }
}

async function compileLater(first: Attempt): Promise<InstrumentedModule> {
  for (let attempt = first; ;) {
    try {
      return adopt(attempt, await quietly(compile(attempt.bytes, attempt.source.about.options)));
    } catch (error) {
      attempt = lesserDraft(attempt, error);
    }
  }
}

function untouched(module: WebAssembly.Module, problem: string): InstrumentedModule {
  warn(`a Wasm module runs untouched and unseen: ${problem}`);
  return bare({ module, traced: traceModule(0, '', 'unknown module'), streamedUrl: '', problem });
}

function remember(
  module: WebAssembly.Module,
  instrumented: InstrumentedModule,
): InstrumentedModule {
  byModule.set(module, instrumented);
  return instrumented;
}

async function rememberLater(
  module: WebAssembly.Module,
  attempt: Attempt,
): Promise<InstrumentedModule> {
  return remember(module, await quietly(compileLater(attempt)));
}

/** The instrumented module of a module that has just been compiled from `source`. */
export function instrumentNew(
  module: WebAssembly.Module,
  source: Source,
): InstrumentedModule | Promise<InstrumentedModule> {
  const known = alreadyInstrumented(source);
  return known ? remember(module, known) : rememberLater(module, attemptOf(source, plugins));
}

/** Gives a promise only if it `mayWait`, and has to. Throws if `module` is no module. */
export function instrumentedOf(
  module: WebAssembly.Module,
  mayWait: boolean,
): InstrumentedModule | Promise<InstrumentedModule> {
  const remembered = byModule.get(module);
  if (remembered) return remembered;
  const source = sourceOf(module);
  if (!source)
    return remember(module, untouched(module, 'it came from another context without its bytes'));
  const known = alreadyInstrumented(source);
  if (known) return remember(module, known);
  const attempt = attemptOf(source, plugins);
  if (mayWait && sizeOf(attempt.bytes) > SYNCHRONOUS_BYTES) return rememberLater(module, attempt);
  return remember(module, compileNow(attempt));
}
