// Takes stacks from the engine, and keeps the agent's frames out of those that the app takes.
import {
  apply,
  type Callable,
  construct,
  defineProperty,
  getPrototypeOf,
  list,
  methodOf,
  ownKeys,
  patchGetter,
  proxyClass,
  scope,
  setPrototypeOf,
  type Untyped,
  uncurry,
} from './patch';
import { shownFrame, untracedLine, type WasmFrame } from './wasm-frames';

/** The part of V8's CallSite that the agent reads. Other engines' frames are parsed into it. */
export interface CallSite {
  getFunctionName(): string | null;
  getScriptNameOrSourceURL(): string | null | undefined;
  getLineNumber(): number | null;
  getColumnNumber(): number | null;
  getEnclosingLineNumber?(): number | null;
  getEnclosingColumnNumber?(): number | null;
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
const { get, set, has, deleteProperty, getOwnPropertyDescriptor, preventExtensions } = Reflect;
const slice = methodOf('String', 'slice');
const split = methodOf('String', 'split');
const exec = methodOf('RegExp', 'exec');
const stackGetter = getOwnPropertyDescriptor(Error.prototype, 'stack')?.get;
const stackText = stackGetter ? uncurry(stackGetter) : (error: Error): unknown => error.stack;

export const isV8 = !stackGetter && !/@/.test(new Error().stack!.split('\n')[0]);

/** Frames of the agent count against the engine's limit, so it is kept this much higher. */
const SPARE_FRAMES = 6;
const FRAME_START = '\n    at ';
const LOOP_DRIVER_URL = 'wcause://loop';
const PROBES_URL = 'wcause://probes';
// Each gives: a sign of an async caller, the function, the URL, the line and the column.
const V8_FRAME = /^ {4}at (async )?(?:(.*?) \()?(?!<anonymous>\))(.*?)(?::(\d+):(\d+))?\)?$/;
const OTHER_FRAME = /^(?:(.*?)\*)?(.*?)@(.*?)(?::(\d+):(\d+))?$/;

/** What the app believes these properties of `Error` to be. */
const appSettings: Untyped = { __proto__: null, stackTraceLimit: NativeError.stackTraceLimit };
let isShadowing = true;
let reading = false;
let errorMade: (error: object) => void = () => {};

/** Calls `handler` with each error that the app makes with `new Error`, or a class derived from it. */
export function onErrorMade(handler: (error: object) => void): void {
  errorMade = handler;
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
  };
}

/** The frames in the text of an error's stack. */
export function parseSites(text: string): CallSite[] {
  const lines: string[] = split(text, '\n');
  const sites = list<CallSite>();
  for (let i = 0; i < lines.length; i++) {
    const site = parseSite(lines[i]);
    if (site) sites.push(site);
  }
  return sites;
}

/** The frames in the text of a stack as the app sees it. */
export function parseShownSites(text: string): CallSite[] {
  const sites = parseSites(text);
  sites.forEach((site) => (site.wasmFrame = shownFrame(site.getScriptNameOrSourceURL()!)));
  return sites;
}

/** Takes up to `limit` frames, from the caller of `below` outwards where the engine can. */
export function takeStack(limit: number, below: Callable = takeStack): RawStack {
  if (!isV8) return { stack: stackText(new NativeError()) };
  const raw = {};
  const before = NativeError.stackTraceLimit;
  set(NativeError, 'stackTraceLimit', limit);
  captureStackTrace(raw, below);
  set(NativeError, 'stackTraceLimit', before);
  return raw;
}

/** The frames of `raw`, innermost first, the agent's among them. */
export function readStack(raw: RawStack): CallSite[] {
  if (!isV8) return parseSites(raw.stack);
  reading = true;
  try {
    const sites = raw.stack;
    // V8 gives text instead while it is formatting another stack, or once the app has frozen Error.
    return typeof sites === 'string' ? parseSites(sites) : (sites ?? []);
  } finally {
    reading = false;
  }
}

/** Whether the frame would be on the stack if the app were not traced. */
function isShown(site: CallSite): boolean {
  return !isAgentSite(site) && untracedLine(`${site}`) !== null;
}

function prepareStackTrace(error: Error, sites: CallSite[]): unknown {
  if (reading) return sites;
  const kept: CallSite[] = [];
  for (let i = 0; i < sites.length && kept.length < appSettings.stackTraceLimit; i++) {
    if (isShown(sites[i])) kept[kept.length] = sites[i];
  }
  const prepare = appSettings.prepareStackTrace;
  if (typeof prepare === 'function') return apply(prepare, scope.Error, [error, kept]);
  let text = headline(error, sites);
  for (let i = 0; i < kept.length; i++) text += FRAME_START + untracedLine(`${kept[i]}`);
  return text;
}

/** Only V8 knows the message that an error was made with. Asked from here, it formats by itself. */
function headline(error: Error, sites: CallSite[]): string {
  const text = `${error.stack}`;
  let end = text.length;
  for (let i = 0; i < sites.length; i++) end -= `${FRAME_START}${sites[i]}`.length;
  return slice(text, 0, end);
}

if (isV8) {
  defineProperty(NativeError, 'prepareStackTrace', {
    value: prepareStackTrace,
    configurable: true,
  });
}

export const agentUrl = readStack(takeStack(1))[0]?.getScriptNameOrSourceURL();

/** The driver of loop scripts counts as part of the agent. */
export function isAgentUrl(url: string | null | undefined): boolean {
  return url === agentUrl || url === LOOP_DRIVER_URL || url === PROBES_URL;
}

export function isAgentSite(site: CallSite): boolean {
  return isAgentUrl(site.getScriptNameOrSourceURL());
}

function applyLimit(): true {
  const limit = appSettings.stackTraceLimit;
  if (isShadowing) NativeError.stackTraceLimit = limit > 0 ? limit + SPARE_FRAMES : limit;
  return true;
}

/** A proxy has to tell the truth about properties that can no longer change. */
function stopShadowing(): true {
  if (!isShadowing) return true;
  isShadowing = false;
  delete NativeError.prepareStackTrace;
  for (const key in appSettings) NativeError[key] = appSettings[key];
  return true;
}

/** The object that holds what the app takes for the property `key` of `Error`. */
function home(key: PropertyKey): object {
  const isSetting = key === 'prepareStackTrace' || key === 'stackTraceLimit';
  return isSetting && isShadowing ? appSettings : NativeError;
}

/** V8 reads its two settings from the real `Error`, so the app gets a proxy with its own pair. */
function shadowErrorSettings(): void {
  proxyClass(scope, 'Error', {
    construct: (_, args, newTarget) => {
      const error = construct(NativeError, args, newTarget) as object;
      errorMade(error);
      return error;
    },
    get: (_, key, receiver) => get(home(key), key, receiver),
    set: (_, key, value, receiver) => set(home(key), key, value, receiver),
    has: (_, key) => has(home(key), key),
    getOwnPropertyDescriptor: (_, key) => getOwnPropertyDescriptor(home(key), key),
    defineProperty: (_, key, property) => {
      if (home(key) === appSettings && property.configurable === false) stopShadowing();
      return defineProperty(home(key), key, property) && applyLimit();
    },
    deleteProperty: (_, key) => deleteProperty(home(key), key) && applyLimit(),
    ownKeys: () => ownKeys(NativeError).filter((key) => has(home(key), key)),
    preventExtensions: () => stopShadowing() && preventExtensions(NativeError),
  });
  const kinds = ['Aggregate', 'Eval', 'Range', 'Reference', 'Suppressed', 'Syntax', 'Type', 'URI'];
  const { CompileError, LinkError, RuntimeError } = scope.WebAssembly ?? {};
  for (const type of [
    ...kinds.map((kind) => scope[`${kind}Error`]),
    CompileError,
    LinkError,
    RuntimeError,
  ]) {
    if (type && getPrototypeOf(type) === NativeError) setPrototypeOf(type, scope.Error);
  }
  applyLimit();
}

export function hideAgentFrames(): void {
  if (isV8) return shadowErrorSettings();
  patchGetter(NativeError.prototype, 'stack', (original, self, args) => {
    const text = apply(original, self, args);
    if (typeof text !== 'string') return text;
    return parseSites(text).reduce(
      (kept, site) => (isShown(site) ? `${kept}${untracedLine(`${site}`)}\n` : kept),
      '',
    );
  });
}
