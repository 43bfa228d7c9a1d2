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
const PROBE_FRAMES = 12;

/** Firefox has one name for all the modules that a script compiles, so a name may have many. */
const twinsByUrl = new SafeMap<string, WeakRef<Twin>[]>();

/** Firefox shows a frame, at offset 0, in the module that puts hooks in their table. */
let fillerUrl: string | undefined;

function living(twins: WeakRef<Twin>[] | undefined): WeakRef<Twin>[] {
  const kept = list<WeakRef<Twin>>();
  twins?.forEach((twin) => twin.deref() && kept.push(twin));
  return kept;
}

function forgetDead(): void {
  twinsByUrl.forEach((twins, url) => living(twins).length > 0 || twinsByUrl.delete(url));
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

/** To be called from a hook that the probe of `twin` has called. */
export function learnUrl(twin: Twin): void {
  const url = callerUrl();
  if (url === undefined) return;
  if (twinsByUrl.size % REMEMBERED_MODULES === 0) forgetDead();
  const twins = living(twinsByUrl.get(url));
  twins.push(new SafeWeakRef(twin));
  twinsByUrl.set(url, twins);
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
  if (frame.offset === 0 && frame.url === fillerUrl) return null;
  const twin = twinOfFrame(frame);
  if (!twin) return undefined;
  const { spans, functions } = twin.rewriting!.map;
  const index = functions[frame.index * ORIGIN_WORDS + 1];
  if (index === WRITTEN_BY_PASS) return null;
  const offset = originalOffset(spans, frame.offset);
  if (offset === IN_PROLOGUE) return null;
  return { module: twin.traced.id, index, offset, url: twin.streamedUrl || frame.url };
}
