// Stands in for each way to compile and instantiate. Whatever is wrong with a call, the engine's own
// function gets to say so.
import { tracePromise } from '../core/events';
import {
  apply,
  type Callable,
  construct,
  isObject,
  NativePromise,
  type Untyped,
} from '../core/patch';
import { patchConstructor, patchGetter, patchMethod } from '../core/patch';
import { warn } from '../core/sink';
import { type Carrier, carrierOf, keepBeside, plainOptions, storeModule, viewOf } from './carrier';
import { beginInstance, finishInstance, visibleExports } from './instances';
import { Bytes, compile, instantiate } from './native';
import type { InstanceWatcher } from './plugin';
import { isCompilable, readBody, responseWith, urlOf } from './responses';
import { type Twin, twinOf, twinOfNew } from './twin';

/** One call of an asynchronous function that is given bytes. */
interface Job {
  options: Untyped;
  /** Makes the call untraced, with another first argument. */
  native(source: unknown): Promise<unknown>;
  /** Present if the module is to be instantiated too. */
  linking?: { imports: Untyped; watchers: InstanceWatcher[] };
}

function newModule(original: Untyped, args: Untyped[], newTarget: Untyped): object {
  const view = viewOf(args[0]);
  if (!view) return construct(original, args, newTarget);
  const options = plainOptions(args[1]);
  const carrier = carrierOf(view, '', options);
  let module: object;
  try {
    module = construct(original, [carrier.bytes, options], newTarget);
  } catch {
    module = construct(original, [carrier.original, options], newTarget);
    keepBeside(module, carrier);
  }
  storeModule(carrier);
  return module;
}

function tryTwinOf(module: Untyped, mayWait: boolean): Twin | Promise<Twin> | undefined {
  try {
    return twinOf(module, mayWait);
  } catch {
    return undefined;
  }
}

function newInstance(original: Untyped, args: Untyped[], newTarget: Untyped): object {
  const twin = tryTwinOf(args[0], false) as Twin | undefined;
  if (!twin) return construct(original, args, newTarget);
  const watchers = beginInstance(args[1]);
  const instance: WebAssembly.Instance = construct(original, [twin.module, args[1]], newTarget);
  finishInstance(twin, instance, watchers);
  return instance;
}

async function instantiateTwin(
  pending: Twin | Promise<Twin>,
  imports: Untyped,
  watchers: InstanceWatcher[],
): Promise<object> {
  // With no wait, the imports are read during the app's call, as they are untraced.
  const twin = pending instanceof NativePromise ? await pending : pending;
  const instance = await instantiate(twin.module, imports);
  finishInstance(twin, instance, watchers);
  return instance;
}

async function fromCarrier(
  job: Job,
  carrier: Carrier,
  asSource: (bytes: Uint8Array) => unknown,
): Promise<unknown> {
  let module: WebAssembly.Module;
  try {
    module = await compile(carrier.bytes, job.options);
  } catch {
    const result = await job.native(asSource(carrier.original));
    warn(`a Wasm module of ${carrier.about.size} bytes is too large to trace, and runs untouched`);
    return result;
  }
  const source = storeModule(carrier);
  if (!job.linking) return module;
  const twin = await twinOfNew(module, source);
  return {
    module,
    instance: await instantiateTwin(twin, job.linking.imports, job.linking.watchers),
  };
}

function fromBytes(job: Job, source: unknown): Promise<unknown> {
  const view = viewOf(source);
  return view
    ? fromCarrier(job, carrierOf(view, '', job.options), (bytes) => bytes)
    : job.native(source);
}

async function fromResponse(job: Job, source: unknown): Promise<unknown> {
  const response = (await source) as Response;
  if (!isCompilable(response)) return await job.native(response);
  const bytes = new Bytes(await readBody(response));
  return await fromCarrier(job, carrierOf(bytes, urlOf(response), job.options), responseWith);
}

type Start = (job: Job, source: unknown) => Promise<unknown>;

function compiler(start: Start): (original: Callable, args: Untyped[]) => Promise<unknown> {
  return (original, args) => {
    const options = plainOptions(args[1]);
    return start({ options, native: (source) => original(source, options) }, args[0]);
  };
}

function instantiator(start: Start): (original: Callable, args: Untyped[]) => Promise<unknown> {
  return (original, args) => {
    const imports = args[1];
    if (imports !== undefined && !isObject(imports)) return apply(original, undefined, args);
    const twin = start === fromBytes && !viewOf(args[0]) && tryTwinOf(args[0], true);
    const watchers = beginInstance(imports);
    if (twin) return instantiateTwin(twin, imports, watchers);
    const options = plainOptions(args[2]);
    const native = (source: unknown): Promise<unknown> => original(source, imports, options);
    return start({ options, native, linking: { imports, watchers } }, args[0]);
  };
}

function patchAsynchronous(
  name: string,
  call: (original: Callable, args: Untyped[]) => Promise<unknown>,
): void {
  patchMethod(WebAssembly, name, (original, self, args) => {
    let promise: Promise<unknown>;
    try {
      promise = args.length > 0 ? call(original, args) : apply(original, self, args);
    } catch {
      // Options that cannot be read or copied: the engine turns that into a rejection.
      promise = apply(original, self, args);
    }
    return tracePromise(`WebAssembly.${name}`, promise);
  });
}

export function patchWebAssembly(): void {
  patchConstructor(WebAssembly, 'Module', newModule);
  patchConstructor(WebAssembly, 'Instance', newInstance);
  patchGetter(WebAssembly.Instance.prototype, 'exports', (original, self, args) => {
    const exports = apply(original, self, args);
    return visibleExports.get(exports) ?? exports;
  });
  patchAsynchronous('compile', compiler(fromBytes));
  patchAsynchronous('compileStreaming', compiler(fromResponse));
  patchAsynchronous('instantiate', instantiator(fromBytes));
  patchAsynchronous('instantiateStreaming', instantiator(fromResponse));
}
