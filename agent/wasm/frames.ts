// Turns a frame in a twin into the frame that the app's own module would have had.
import { readStack, takeStack } from '../core/call-sites';
import { list, min, SafeMap, SafeWeakRef } from '../core/pristine';
import { type EngineWasmFrame, type WasmFrame, wasmPosition } from '../core/wasm-frames';
import { REMEMBERED_MODULES } from './names';
import { sizeOf } from './native';
import type { Twin } from './twin';

const SPAN_WORDS = 3;
const ORIGIN_WORDS = 2;
const WRITTEN_BY_PASS = 0xffffffff;
const IN_PROLOGUE = 0;
const PROBE_FRAMES = 8;

/** Firefox has one name for all the modules that a script compiles, so a name may have many. */
const twinsByUrl = new SafeMap<string, WeakRef<Twin>[]>();

function living(twins: WeakRef<Twin>[] | undefined): WeakRef<Twin>[] {
  const kept = list<WeakRef<Twin>>();
  twins?.forEach((twin) => twin.deref() && kept.push(twin));
  return kept;
}

function forgetDead(): void {
  twinsByUrl.forEach((twins, url) => living(twins).length > 0 || twinsByUrl.delete(url));
}

/** To be called from a hook of `twin`, whose frame is then the innermost of Wasm. */
export function learnUrl(twin: Twin): void {
  const sites = readStack(takeStack(PROBE_FRAMES));
  for (let i = 0; i < sites.length; i++) {
    const url = wasmPosition(sites[i].toString())?.url;
    if (url === undefined) continue;
    if (twinsByUrl.size % REMEMBERED_MODULES === 0) forgetDead();
    const twins = living(twinsByUrl.get(url));
    twins.push(new SafeWeakRef(twin));
    twinsByUrl.set(url, twins);
    return;
  }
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

function holds(twin: Twin | undefined, { index, offset }: EngineWasmFrame): twin is Twin {
  const functions = twin?.rewriting!.map.functions;
  const start = functions?.[index * ORIGIN_WORDS];
  return !!start && start <= offset && !(offset >= functions![(index + 1) * ORIGIN_WORDS]);
}

/** The one twin in which the frame can lie. */
function twinOfFrame(frame: EngineWasmFrame): Twin | undefined {
  const twins = twinsByUrl.get(frame.url) ?? [];
  let found: Twin | undefined;
  for (let i = 0; i < twins.length; i++) {
    const twin = twins[i].deref();
    if (!holds(twin, frame)) continue;
    if (found && found.traced !== twin.traced) return undefined;
    found = twin;
  }
  return found;
}

export function mapFrame(frame: EngineWasmFrame): WasmFrame | null | undefined {
  const twin = twinOfFrame(frame);
  if (!twin) return undefined;
  const { spans, functions } = twin.rewriting!.map;
  const index = functions[frame.index * ORIGIN_WORDS + 1];
  if (index === WRITTEN_BY_PASS) return null;
  const offset = originalOffset(spans, frame.offset);
  if (offset === IN_PROLOGUE) return null;
  return { module: twin.traced.id, index, offset, url: twin.streamedUrl || frame.url };
}
