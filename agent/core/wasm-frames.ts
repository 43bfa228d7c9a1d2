// Reads the Wasm frames of a stack, which lie in rewritten modules, in terms of the app's own.
import { methodOf, RecentMap } from './pristine';

/** A Wasm frame as the engine saw it, in the module that actually runs. */
export interface EngineWasmFrame {
  /** Such as wasm://wasm/0123abcd, or the URL that the module was streamed from. */
  url: string;
  index: number;
  offset: number;
}

/** A Wasm frame in the app's own module. */
export interface WasmFrame extends EngineWasmFrame {
  module: number;
  /** The offset of the function's body. */
  start: number;
}

/** The index of a frame that is known by its offset alone. */
export const ANY_FUNCTION = -1;

/** Gives null to hide the frame, or undefined if the module is not known. */
export type WasmFrameMapper = (frame: EngineWasmFrame) => WasmFrame | null | undefined;

/** V8 puts the place in brackets after a name. Firefox puts it after an @, with spaces in it. */
const POSITION = /^([^@]*@|.* \(|)(.*):wasm-function\[(\d+)\]:(0x[0-9a-f]+)(\)?)$/;

const exec = methodOf('RegExp', 'exec');
const numberText = methodOf('Number', 'toString');

/** By the line that the app was shown for it. */
const shownFrames = new RecentMap<string, WasmFrame>();

export let mapWasmFrame: WasmFrameMapper = () => undefined;

/** The answer for a position in a module is remembered, so it must not change. */
export function setWasmFrameMapper(mapper: WasmFrameMapper): void {
  mapWasmFrame = mapper;
}

/** `text` is one line of a stack. Gives undefined for a frame of JavaScript. */
export function wasmPosition(text: string): EngineWasmFrame | undefined {
  const parts = exec(POSITION, text);
  return parts ? { url: parts[2], index: +parts[3], offset: +parts[4] } : undefined;
}

/** The line as it would be untraced, or null for a frame that would not be there. */
export function untracedLine(text: string): string | null {
  const seen = wasmPosition(text);
  const frame = seen && mapWasmFrame(seen);
  if (!frame) return frame === null ? null : text;
  const parts = exec(POSITION, text);
  const place = `wasm-function[${frame.index}]:0x${numberText(frame.offset, 16)}`;
  shownFrames.set(`${frame.url}:${place}`, frame);
  return `${parts[1]}${frame.url}:${place}${parts[5]}`;
}

/** The frame that `untracedLine` has shown at `place`, which must not be mapped a second time. */
export function shownFrame(place: string): WasmFrame | undefined {
  return shownFrames.get(place);
}
