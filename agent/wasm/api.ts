// Stands in for each way to compile and instantiate. Whatever is wrong with a call, the engine's
// own function gets to say so.
import { type Cause, Edge, edge } from '../core/edges';
import { action, beginEvent, promiseOrigins, runningEvent, tracePromise } from '../core/events';
import {
  apply,
  argument,
  construct,
  isObject,
  list,
  NativePromise,
  type Untyped,
} from '../core/patch';
import { patchConstructor, patchGetter, patchMethod } from '../core/patch';
import { warn } from '../core/sink';
import { quietly } from '../hooks/promises';
import {
  type OriginalModule,
  originalOf,
  keepBeside,
  plainOptions,
  storeModule,
  viewOf,
} from './original';
import { beginInstance, finishInstance, link, visibleExports } from './instances';
import { Bytes, compile, instantiate } from './native';
import type { InstanceWatcher } from './plugin';
import { cloneOf, isCompilable, readBody, urlOf } from './responses';
import { type InstrumentedModule, instrumentedOf, instrumentNew } from './instrumented';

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
function tryOriginalOf(source: unknown, options: Untyped): OriginalModule | undefined {
  try {
    const view = viewOf(source);
    return view && originalOf(view, '', options);
  } catch {
    return undefined;
  }
}

function newModule(original: Untyped, args: Untyped[], newTarget: Untyped): object {
  const options = plainOptions(argument(args, 1));
  const originalModule = tryOriginalOf(argument(args, 0), options);
  if (!originalModule) return construct(original, args, newTarget);
  let module: object;
  try {
    module = construct(original, [originalModule.bytes, options], newTarget);
  } catch {
    module = construct(original, [originalModule.appBytes, options], newTarget);
    keepBeside(module, originalModule);
  }
  storeModule(originalModule);
  return module;
}

function tryInstrumentedOf(
  module: Untyped,
  mayWait: boolean,
): InstrumentedModule | Promise<InstrumentedModule> | undefined {
  try {
    return instrumentedOf(module, mayWait);
  } catch {
    return undefined;
  }
}

function newInstance(original: Untyped, args: Untyped[], newTarget: Untyped): object {
  const instrumented = tryInstrumentedOf(argument(args, 0), false) as
    InstrumentedModule | undefined;
  if (!instrumented) return construct(original, args, newTarget);
  const watchers = beginInstance(argument(args, 1));
  const instance: WebAssembly.Instance = construct(
    original,
    [instrumented.module, link(argument(args, 1), watchers)],
    newTarget,
  );
  finishInstance(instrumented, instance, watchers, () => {});
  return instance;
}

/** For code that runs before the app's promise settles, as a start function does. */
function enterJob({ name, causes }: Job): void {
  if (runningEvent()) return;
  const { id } = beginEvent('promise', name);
  for (let i = 0; i < causes.length; i++) edge(causes[i], id, Edge.Trigger);
}

async function instantiateInstrumented(
  job: Job,
  pending: InstrumentedModule | Promise<InstrumentedModule>,
): Promise<object> {
  const { imports, watchers } = job.linking!;
  // With no wait, the imports are read during the app's call, as they are untraced.
  const instrumented = pending instanceof NativePromise ? await quietly(pending) : pending;
  const instance = await quietly(instantiate(instrumented.module, link(imports, watchers)));
  finishInstance(instrumented, instance, watchers, () => enterJob(job));
  return instance;
}

/** If the original module does not compile, the engine gets `spare` in the app's own way. */
async function fromOriginal(
  job: Job,
  originalModule: OriginalModule,
  spare: unknown,
): Promise<unknown> {
  let module: WebAssembly.Module;
  try {
    module = await quietly(compile(originalModule.bytes, job.options));
  } catch {
    const result = await quietly(job.native(spare));
    warn(
      `a Wasm module of ${originalModule.about.size} bytes is too large to trace, and runs untouched`,
    );
    return result;
  }
  const source = storeModule(originalModule);
  if (!job.linking) return module;
  return {
    module,
    instance: await quietly(instantiateInstrumented(job, instrumentNew(module, source))),
  };
}

function fromBytesOrModule(job: Job, source: unknown): Promise<unknown> {
  const originalModule = tryOriginalOf(source, job.options);
  if (originalModule) return fromOriginal(job, originalModule, originalModule.appBytes);
  const instrumented = job.linking && tryInstrumentedOf(source, true);
  return instrumented ? instantiateInstrumented(job, instrumented) : job.native(source);
}

async function fromResponse(job: Job, source: unknown): Promise<unknown> {
  const response = (await source) as Response;
  if (runningEvent()) job.causes.push(action('response'));
  if (!isCompilable(response)) return await quietly(job.native(response));
  const spare = cloneOf(response);
  let originalModule: OriginalModule;
  try {
    originalModule = originalOf(
      new Bytes(await quietly(readBody(response))),
      urlOf(response),
      job.options,
    );
  } catch {
    return await quietly(job.native(spare));
  }
  return await quietly(fromOriginal(job, originalModule, spare));
}

function patchAsynchronous(key: string, links: boolean, start: typeof fromResponse): void {
  const name = `WebAssembly.${key}`;
  patchMethod(WebAssembly, key, (original, self, args) => {
    const causes = list<Cause>();
    causes.push(action(name));
    const imports = links ? argument(args, 1) : undefined;
    const begin = (): Promise<unknown> => {
      const options = plainOptions(argument(args, links ? 2 : 1));
      const native = (source: unknown): Promise<unknown> =>
        links ? original(source, imports, options) : original(source, options);
      const linking = links ? { imports, watchers: beginInstance(imports) } : undefined;
      return start({ name, causes, options, native, linking }, argument(args, 0));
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
