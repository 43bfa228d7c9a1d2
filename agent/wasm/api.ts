// Stands in for each way to compile and instantiate. Whatever is wrong with a call, the engine's
// own function gets to say so.
import { type Cause, Edge, edge } from '../core/edges';
import { action, beginEvent, promiseOrigins, runningEvent, tracePromise } from '../core/events';
import { apply, construct, isObject, NativePromise, type Untyped } from '../core/patch';
import { patchConstructor, patchGetter, patchMethod } from '../core/patch';
import { warn } from '../core/sink';
import { quietly } from '../hooks/promises';
import { type Carrier, carrierOf, keepBeside, plainOptions, storeModule, viewOf } from './carrier';
import { beginInstance, finishInstance, visibleExports } from './instances';
import { Bytes, compile, instantiate } from './native';
import type { InstanceWatcher } from './plugin';
import { cloneOf, isCompilable, readBody, urlOf } from './responses';
import { type Twin, twinOf, twinOfNew } from './twin';

/** One call of an asynchronous function. */
interface Job {
  name: string;
  /** What the job has waited for: the app's call, and then any response. */
  causes: Cause[];
  options: Untyped;
  /** Makes the call untraced, with another first argument. */
  native(source: unknown): Promise<unknown>;
  /** Present if the module is to be instantiated too. */
  linking?: { imports: Untyped; watchers: InstanceWatcher[] };
}

/** Undefined for what is no BufferSource, or is too large to copy. */
function tryCarrierOf(source: unknown, options: Untyped): Carrier | undefined {
  try {
    const view = viewOf(source);
    return view && carrierOf(view, '', options);
  } catch {
    return undefined;
  }
}

function newModule(original: Untyped, args: Untyped[], newTarget: Untyped): object {
  const options = plainOptions(args[1]);
  const carrier = tryCarrierOf(args[0], options);
  if (!carrier) return construct(original, args, newTarget);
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
  finishInstance(twin, instance, watchers, () => {});
  return instance;
}

/** For code that runs before the app's promise settles, as a start function does. */
function enterJob({ name, causes }: Job): void {
  if (runningEvent()) return;
  const { id } = beginEvent('promise', name);
  for (let i = 0; i < causes.length; i++) edge(causes[i], id, Edge.Trigger);
}

async function instantiateTwin(job: Job, pending: Twin | Promise<Twin>): Promise<object> {
  const { imports, watchers } = job.linking!;
  // With no wait, the imports are read during the app's call, as they are untraced.
  const twin = pending instanceof NativePromise ? await quietly(pending) : pending;
  const instance = await quietly(instantiate(twin.module, imports));
  finishInstance(twin, instance, watchers, () => enterJob(job));
  return instance;
}

/** If the carrier does not compile, the engine gets `spare` in the app's own way. */
async function fromCarrier(job: Job, carrier: Carrier, spare: unknown): Promise<unknown> {
  let module: WebAssembly.Module;
  try {
    module = await quietly(compile(carrier.bytes, job.options));
  } catch {
    const result = await quietly(job.native(spare));
    warn(`a Wasm module of ${carrier.about.size} bytes is too large to trace, and runs untouched`);
    return result;
  }
  const source = storeModule(carrier);
  if (!job.linking) return module;
  return { module, instance: await quietly(instantiateTwin(job, twinOfNew(module, source))) };
}

function fromBytesOrModule(job: Job, source: unknown): Promise<unknown> {
  const carrier = tryCarrierOf(source, job.options);
  if (carrier) return fromCarrier(job, carrier, carrier.original);
  const twin = job.linking && tryTwinOf(source, true);
  return twin ? instantiateTwin(job, twin) : job.native(source);
}

async function fromResponse(job: Job, source: unknown): Promise<unknown> {
  const response = (await source) as Response;
  if (runningEvent()) job.causes[job.causes.length] = action('response');
  if (!isCompilable(response)) return await quietly(job.native(response));
  const spare = cloneOf(response);
  let carrier: Carrier;
  try {
    carrier = carrierOf(new Bytes(await quietly(readBody(response))), urlOf(response), job.options);
  } catch {
    return await quietly(job.native(spare));
  }
  return await quietly(fromCarrier(job, carrier, spare));
}

function patchAsynchronous(key: string, links: boolean, start: typeof fromResponse): void {
  const name = `WebAssembly.${key}`;
  patchMethod(WebAssembly, key, (original, self, args) => {
    const causes = [action(name)];
    const imports = links ? args[1] : undefined;
    const begin = (): Promise<unknown> => {
      const options = plainOptions(args[links ? 2 : 1]);
      const native = (source: unknown): Promise<unknown> =>
        links ? original(source, imports, options) : original(source, options);
      const linking = links ? { imports, watchers: beginInstance(imports) } : undefined;
      return start({ name, causes, options, native, linking }, args[0]);
    };
    let promise: Promise<unknown> | undefined;
    try {
      if (args.length > 0 && (imports === undefined || isObject(imports))) promise = begin();
    } catch {
      // The options cannot be read, which the engine turns into a rejection.
    }
    promise ??= apply(original, self, args) as Promise<unknown>;
    promiseOrigins.get(tracePromise(name, promise, causes[0]))!.causes = causes;
    return promise;
  });
}

export function patchWebAssembly(): void {
  patchConstructor(WebAssembly, 'Module', newModule);
  patchConstructor(WebAssembly, 'Instance', newInstance);
  patchGetter(WebAssembly.Instance.prototype, 'exports', (original, self, args) => {
    const exports = apply(original, self, args);
    return visibleExports.get(exports) ?? exports;
  });
  patchAsynchronous('compile', false, fromBytesOrModule);
  patchAsynchronous('compileStreaming', false, fromResponse);
  patchAsynchronous('instantiate', true, fromBytesOrModule);
  patchAsynchronous('instantiateStreaming', true, fromResponse);
}
