// Gives error events the file, line and column that they would have untraced.
import { type CallSite, isAgentSite, isAgentUrl, isV8 } from '../core/call-sites';
import {
  apply,
  getterOf,
  instanceTest,
  patchGetter,
  RecentMap,
  SafeWeakMap,
  scope,
} from '../core/patch';
import { ANY_FUNCTION, mapWasmFrame, type WasmFrame } from '../core/wasm-frames';

export type Place = [file: string, line: number, column: number];

const PARTS = ['filename', 'lineno', 'colno'];
const [fileOf, lineOf, columnOf] = PARTS.map((name) => getterOf('ErrorEvent', name));
const errorOf = getterOf('ErrorEvent', 'error');
const isErrorEvent = instanceTest('ErrorEvent');

/** For the events whose own place is not the untraced one. */
const places = new SafeWeakMap<Event, Place>();

function placeInWasm({ url, offset }: WasmFrame): Place {
  return isV8 ? [url, 1, offset + 1] : [url, offset, 1];
}

function placeOfSite(site: CallSite): Place {
  if (site.wasmFrame) return placeInWasm(site.wasmFrame);
  return [site.getScriptNameOrSourceURL()!, site.getLineNumber()!, site.getColumnNumber()!];
}

/** An error in a worker that has been put right there: the browser's place, and the untraced one. */
export type Correction = [from: Place, to: Place];

/** By the browser's place. An error that nobody handles is reported again in each owner. */
const fromWorkers = new RecentMap<string, Place>();

function ownPlace(event: Event): Place {
  return [fileOf(event), lineOf(event), columnOf(event)];
}

export function placeText(place: Place): string {
  return `${place[0]}:${place[1]}:${place[2]}`;
}

export function placeOf(event: Event): Place {
  return places.get(event) ?? ownPlace(event);
}

export function correctionOf(event: Event): Correction | undefined {
  return places.has(event) ? [ownPlace(event), placeOf(event)] : undefined;
}

/** Notes what a worker has said of the error that it is about to report. */
export function expectCorrection(correction: Correction): void {
  fromWorkers.set(placeText(correction[0]), correction[1]);
}

/** Gives whether a worker has told the untraced place of this event. */
export function takeWorkersPlace(event: Event): boolean {
  const place =
    isErrorEvent(event) && !errorOf(event) && fromWorkers.get(placeText(ownPlace(event)));
  if (place) places.set(event, place);
  return !!place;
}

/** `sites` are the frames of its error. To be called before the app sees the event. */
export function correctPlace(event: Event, sites: CallSite[]): void {
  if (takeWorkersPlace(event)) return;
  const url = fileOf(event);
  const offset = isV8 ? columnOf(event) - 1 : lineOf(event);
  const frame = isAgentUrl(url) ? null : mapWasmFrame({ url, index: ANY_FUNCTION, offset });
  if (frame) return void places.set(event, placeInWasm(frame));
  if (frame === undefined) return;
  // It was thrown in a patched built-in, or in code that the rewriter added.
  const caller = sites.find(
    (site) => (site.wasmFrame || site.getLineNumber()) && !isAgentSite(site),
  );
  if (caller) places.set(event, placeOfSite(caller));
}

/** Puts the place among the arguments of the handler `onerror`. */
export function correctErrorArguments(event: Event, args: unknown[]): void {
  const place = places.get(event);
  for (let i = 0; place && i < place.length; i++) args[1 + i] = place[i];
}

export function installErrorPlaces(): void {
  PARTS.forEach((name, i) =>
    patchGetter(
      scope.ErrorEvent?.prototype,
      name,
      (original, self, args) => places.get(self)?.[i] ?? apply(original, self, args),
    ),
  );
}
