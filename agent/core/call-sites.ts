// Takes stacks from the engine, and reads their frames.
import {
  type Callable,
  defineProperty,
  getOwnPropertyDescriptor,
  list,
  methodOf,
  type Untyped,
  uncurry,
} from './pristine';
import type { WasmFrame } from './wasm-frames';

/** The part of V8's CallSite that the agent reads. Other engines' frames are parsed into it. */
export interface CallSite {
  getFunctionName(): string | null;
  getScriptNameOrSourceURL(): string | null | undefined;
  getLineNumber(): number | null;
  getColumnNumber(): number | null;
  getEnclosingLineNumber?(): number | null;
  getEnclosingColumnNumber?(): number | null;
  isConstructor?(): boolean;
  isAsync(): boolean;
  toString(): string;
  /** Set if it is a Wasm frame that is in the app's terms already. */
  wasmFrame?: WasmFrame;
}

/** A stack that has been taken but not read, which is the smaller part of the cost. */
export interface RawStack {
  stack?: Untyped;
}

const NativeError: Untyped = Error;
const { captureStackTrace } = NativeError;
const indexOf = methodOf('String', 'indexOf');
const slice = methodOf('String', 'slice');
const exec = methodOf('RegExp', 'exec');
const stackGetter = getOwnPropertyDescriptor(Error.prototype, 'stack')?.get;
const stackText = stackGetter ? uncurry(stackGetter) : (error: Error): unknown => error.stack;

export const isV8 = !stackGetter && !/@/.test(new Error().stack!.split('\n')[0]);

const LOOP_DRIVER_URL = 'wcause://loop';
const PROBES_URL = 'wcause://probes';
// Each gives: a sign of an async caller, the function, the URL, the line and the column.
const V8_FRAME = /^ {4}at (async )?(?:(.*?) \()?(?!<anonymous>\))(.*?)(?::(\d+):(\d+))?\)?$/;
const OTHER_FRAME = /^(?:(.*?)\*)?(.*?)@(.*?)(?::(\d+):(\d+))?$/;

type Formatter = (error: Error, sites: CallSite[]) => unknown;

let reading = false;
/** Asked for a stack while it is formatting one, V8 formats it by itself. */
let formatForApp: Formatter = (error) => error.stack;

/** Sets what formats the stacks that V8 has taken for the app. */
export function setStackFormatter(formatter: Formatter): void {
  formatForApp = formatter;
}

function parseSite(line: string): CallSite | undefined {
  const parts = exec(isV8 ? V8_FRAME : OTHER_FRAME, line);
  if (!parts) return undefined;
  return {
    getFunctionName: () => parts[2],
    getScriptNameOrSourceURL: () => parts[3],
    getLineNumber: () => +parts[4] || null,
    getColumnNumber: () => +parts[5] || null,
    isAsync: () => parts[1] !== undefined,
    toString: () => line,
    wasmFrame: undefined,
  };
}

/** The frames in the text of an error's stack. */
export function parseSites(text: string): CallSite[] {
  const sites = list<CallSite>();
  for (let start = 0, end; start < text.length; start = end + 1) {
    end = indexOf(text, '\n', start);
    if (end < 0) end = text.length;
    const site = parseSite(slice(text, start, end));
    if (site) sites.push(site);
  }
  return sites;
}

/** Takes up to `limit` frames, from the caller of `below` outwards where the engine can. */
export function takeStack(limit: number, below: Callable = takeStack): RawStack {
  if (!isV8) return { stack: stackText(new NativeError()) };
  const raw = {};
  const before = NativeError.stackTraceLimit;
  NativeError.stackTraceLimit = limit;
  captureStackTrace(raw, below);
  NativeError.stackTraceLimit = before;
  return raw;
}

/** The frames of `raw`, innermost first, the agent's among them. */
export function readStack(raw: RawStack): CallSite[] {
  if (!isV8) return parseSites(raw.stack);
  reading = true;
  try {
    const sites = raw.stack;
    // V8 gives text instead while it is formatting another stack.
    return typeof sites === 'string' ? parseSites(sites) : (sites ?? []);
  } finally {
    reading = false;
  }
}

if (isV8) {
  const value: Formatter = (error, sites) => (reading ? sites : formatForApp(error, sites));
  defineProperty(NativeError, 'prepareStackTrace', { value, configurable: true });
}

export const agentUrl = readStack(takeStack(1))[0]?.getScriptNameOrSourceURL();

/** The driver of loop scripts counts as part of the agent. */
export function isAgentUrl(url: string | null | undefined): boolean {
  return url === agentUrl || url === LOOP_DRIVER_URL || url === PROBES_URL;
}

export function isAgentSite(site: CallSite): boolean {
  return isAgentUrl(site.getScriptNameOrSourceURL());
}
