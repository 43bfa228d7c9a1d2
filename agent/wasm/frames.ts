// Turns a frame in an instrumented module into the frame that the app's own module would have had.
import { readStack, takeStack } from '../core/call-sites';
import { list, methodOf, min, SafeMap, SafeWeakRef } from '../core/pristine';
import {
  ANY_FUNCTION,
  type EngineWasmFrame,
  type WasmFrame,
  wasmPosition,
} from '../core/wasm-frames';
import { bodyAround } from './identity';
import { REMEMBERED_MODULES } from './names';
import { sizeOf } from './native';
import type { InstrumentedModule } from './instrumented';

const SPAN_WORDS = 3;
const ORIGIN_WORDS = 2;
const WRITTEN_BY_PASS = 0xffffffff;
const IN_PROLOGUE = 0;
const PROBE_FRAMES = 12;
const HASHED_NAME = /^(wasm:.*)[0-9a-f]{8}$/;

const exec = methodOf('RegExp', 'exec');

/** Firefox has one name for all the modules that a script compiles, so a name may have many. */
const modulesByUrl = new SafeMap<string, WeakRef<InstrumentedModule>[]>();

/** Firefox shows a frame, at offset 0, in the module that puts hooks in their table. */
let fillerUrl: string | undefined;

function living(modules: WeakRef<InstrumentedModule>[] | undefined): WeakRef<InstrumentedModule>[] {
  const kept = list<WeakRef<InstrumentedModule>>();
  modules?.forEach((instrumented) => instrumented.deref() && kept.push(instrumented));
  return kept;
}

function forgetDead(): void {
  modulesByUrl.forEach((modules, url) => living(modules).length > 0 || modulesByUrl.delete(url));
}

/** The URL of the outermost frame in the innermost run of Wasm. */
function callerUrl(): string | undefined {
  const sites = readStack(takeStack(PROBE_FRAMES));
  let url: string | undefined;
  for (let i = 0; i < sites.length; i++) {
    const position = wasmPosition(sites[i].toString());
    if (!position && url !== undefined) break;
    if (position?.offset === 0) fillerUrl = position.url;
    url = position?.url;
  }
  return url;
}

/** To be called from a hook that the probe of `instrumented` has called. */
export function learnUrl(instrumented: InstrumentedModule): void {
  const url = callerUrl();
  if (url === undefined) return;
  if (modulesByUrl.size % REMEMBERED_MODULES === 0) forgetDead();
  const modules = living(modulesByUrl.get(url));
  modules.push(new SafeWeakRef(instrumented));
  modulesByUrl.set(url, modules);
}

function originalOffset(spans: Uint32Array, offset: number): number {
  let low = 0;
  for (let high = sizeOf(spans) / 4 / SPAN_WORDS; low < high;) {
    const middle = (low + high) >>> 1;
    if (spans[middle * SPAN_WORDS] <= offset) low = middle + 1;
    else high = middle;
  }
  const at = (low - 1) * SPAN_WORDS;
  return min(spans[at + 1] + offset - spans[at], spans[at + 2]);
}

/** The index of the function of `instrumented` in which the frame lies, if there is one. */
function functionAt(
  instrumented: InstrumentedModule,
  { index, offset }: EngineWasmFrame,
): number | undefined {
  const { functions } = instrumented.rewriting!.map;
  const holds = (i: number): boolean => {
    const start = functions[i * ORIGIN_WORDS];
    return start > 0 && start <= offset && !(offset >= functions[(i + 1) * ORIGIN_WORDS]);
  };
  if (index !== ANY_FUNCTION) return holds(index) ? index : undefined;
  for (let i = sizeOf(functions) / 4 / ORIGIN_WORDS; i-- > 0;) if (holds(i)) return i;
  return undefined;
}

/** The one instrumented module in which the frame can lie. */
function moduleOfFrame(frame: EngineWasmFrame): InstrumentedModule | undefined {
  const modules = modulesByUrl.get(frame.url) ?? [];
  let found: InstrumentedModule | undefined;
  for (let i = 0; i < modules.length; i++) {
    const instrumented = modules[i].deref();
    if (!instrumented || functionAt(instrumented, frame) === undefined) continue;
    if (found && found.traced !== instrumented.traced) return undefined;
    found = instrumented;
  }
  return found;
}

/** What the engine would call the original of the module that it calls `url`. */
function originalUrl({ streamedUrl, rewriting }: InstrumentedModule, url: string): string {
  if (streamedUrl) return streamedUrl;
  const stem = exec(HASHED_NAME, url);
  return stem ? stem[1] + rewriting!.map.original.digits : url;
}

export function mapFrame(frame: EngineWasmFrame): WasmFrame | null | undefined {
  if (frame.offset === 0 && frame.url === fillerUrl) return null;
  const instrumented = moduleOfFrame(frame);
  if (!instrumented) return undefined;
  const { spans, functions, original } = instrumented.rewriting!.map;
  const index = functions[functionAt(instrumented, frame)! * ORIGIN_WORDS + 1];
  if (index === WRITTEN_BY_PASS) return null;
  const offset = originalOffset(spans, frame.offset);
  if (offset === IN_PROLOGUE) return null;
  return {
    module: instrumented.traced.id,
    index,
    offset,
    start: bodyAround(original, offset),
    url: originalUrl(instrumented, frame.url),
  };
}
