// Shows the app its errors' stacks as they would be untraced.
import { type CallSite, isAgentSite, isV8, parseSites, setStackFormatter } from './call-sites';
import {
  apply,
  bare,
  construct,
  defineProperty,
  disguise,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  isObject,
  list,
  max,
  methodOf,
  NativeProxy,
  ownKeys,
  ownValue,
  patchGetter,
  replace,
  SafeWeakMap,
  scope,
  setPrototypeOf,
  type Untyped,
} from './patch';
import { mapWasmFrame, shownFrame, untracedLine, wasmPosition } from './wasm-frames';

/** Frames of the agent count against the engine's limit, so it is kept this much higher. */
const SPARE_FRAMES = 6;
const FRAME_START = '\n    at ';
const ERROR_KINDS = 'Aggregate Eval Range Reference Suppressed Syntax Type URI'.split(' ');

const NativeError: Untyped = Error;
const { deleteProperty } = Reflect;
const arrayPrototype = Array.prototype;
const slice = methodOf('String', 'slice');

/** Holds the properties of the app's `Error`. V8 reads its two settings from the real one. */
const settings: Untyped = NativeError.bind();
/** The frames of the errors whose stacks the app has formatted in its own way. */
const framesOfErrors = new SafeWeakMap<object, string>();
let AppError: Untyped;
let highestLimit = 0;
let errorMade: (error: object) => void = () => {};

/** Calls `handler` with each error that the app makes with `new Error`, or a class derived from it. */
export function onErrorMade(handler: (error: object) => void): void {
  errorMade = handler;
}

/** The frames of `thrown`, whose property `stack` has given `text`. */
export function shownSites(thrown: unknown, text: string): CallSite[] {
  const sites = parseSites((isObject(thrown) && framesOfErrors.get(thrown)) || text);
  sites.forEach((site) => (site.wasmFrame = shownFrame(site.getScriptNameOrSourceURL()!)));
  return sites;
}

/** Null if the frame would not be on the stack if the app were not traced. */
function shownLine(site: CallSite): string | null {
  return isAgentSite(site) ? null : untracedLine(site.toString());
}

/** The methods of V8's CallSite cannot be patched, but each stack gets new objects. */
function correctSite(site: CallSite, line: string): CallSite {
  const seen = wasmPosition(site.toString());
  const frame = seen && mapWasmFrame(seen);
  if (!frame) return site;
  const answer = (method: string, value: unknown): unknown =>
    defineProperty(site, method, bare({ value: () => value }));
  answer('getFileName', frame.url);
  answer('getScriptNameOrSourceURL', frame.url);
  answer('getFunction', frame.index);
  answer('getPosition', frame.offset);
  answer('getColumnNumber', frame.offset + 1);
  answer('getEnclosingColumnNumber', frame.start);
  answer('toString', line);
  return site;
}

/** Only V8 knows the message that an error was made with. Asked from here, it formats by itself. */
function headline(error: Error, sites: CallSite[]): string {
  const text = `${error.stack}`;
  let end = text.length;
  for (let i = 0; i < sites.length; i++) end -= FRAME_START.length + sites[i].toString().length;
  return slice(text, 0, end);
}

function appLimit(): number {
  const limit = ownValue(settings, 'stackTraceLimit');
  return typeof limit === 'number' ? limit : 0;
}

function formatStack(error: Error, sites: CallSite[]): unknown {
  // A stack is formatted when it is first read, and the app may have lowered the limit by then.
  const limit =
    appLimit() > 0 && sites.length <= appLimit() + SPARE_FRAMES ? appLimit() : highestLimit;
  const prepare = AppError.prepareStackTrace;
  const isCustom = typeof prepare === 'function';
  const kept = list<CallSite>();
  let frames = '';
  for (let i = 0; i < sites.length && kept.length < limit; i++) {
    const line = shownLine(sites[i]);
    if (line === null) continue;
    kept.push(isCustom ? correctSite(sites[i], line) : sites[i]);
    frames += FRAME_START + line;
  }
  if (!isCustom) return headline(error, sites) + frames;
  framesOfErrors.set(error, frames);
  setPrototypeOf(kept, arrayPrototype);
  return apply(prepare, AppError, [error, kept]);
}

function applyLimit(): true {
  const limit = ownValue(settings, 'stackTraceLimit');
  highestLimit = max(highestLimit, appLimit() || 0);
  NativeError.stackTraceLimit = appLimit() > 0 ? appLimit() + SPARE_FRAMES : limit;
  return true;
}

function standInForError(): void {
  for (const key of ownKeys(NativeError)) {
    if (key !== 'prepareStackTrace')
      defineProperty(settings, key, getOwnPropertyDescriptor(NativeError, key)!);
  }
  const traps: ProxyHandler<Untyped> = {
    construct: (_, args, newTarget) => {
      const error = construct(NativeError, args, newTarget) as object;
      errorMade(error);
      return error;
    },
    defineProperty: (_, key, property) =>
      defineProperty(settings, key, bare(property)) && applyLimit(),
    deleteProperty: (_, key) => deleteProperty(settings, key) && applyLimit(),
  };
  AppError = disguise(new NativeProxy(settings, bare(traps)), NativeError);
  replace(scope, 'Error', 'value', () => AppError);
  replace(NativeError.prototype, 'constructor', 'value', () => AppError);
  const { CompileError, LinkError, RuntimeError, SuspendError } = scope.WebAssembly ?? {};
  const types = ERROR_KINDS.map((kind) => scope[`${kind}Error`]);
  for (const type of [...types, CompileError, LinkError, RuntimeError, SuspendError]) {
    if (type && getPrototypeOf(type) === NativeError) setPrototypeOf(type, AppError);
  }
  applyLimit();
}

export function hideAgentFrames(): void {
  if (isV8) {
    standInForError();
    return setStackFormatter(formatStack);
  }
  patchGetter(NativeError.prototype, 'stack', (original, self, args) => {
    const text = apply(original, self, args);
    if (typeof text !== 'string') return text;
    return parseSites(text).reduce((kept, site) => {
      const line = shownLine(site);
      return line === null ? kept : `${kept}${line}\n`;
    }, '');
  });
}
