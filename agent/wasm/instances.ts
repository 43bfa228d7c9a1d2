// Readies a new instance of an instrumented module: hides what was added, connects the hooks and runs its start.
import { list, methodOf, SafeWeakMap, type Untyped } from '../core/pristine';
import { hookFailed } from '../core/sink';
import { type CountedInstance, touch } from './counters';
import { learnUrl } from './frames';
import { exportsOf, Instance, noteOf, PREFIX } from './native';
import type { Hooks, InstanceWatcher, NewInstance } from './plugin';
import { plugins, type InstrumentedModule } from './instrumented';

const { assign, create, freeze } = Object;
const startsWith = methodOf('String', 'startsWith');
const slice = methodOf('String', 'slice');

/** The exports that the app sees, by those that the engine gives. */
export const visibleExports = new SafeWeakMap<object, object>();

type Linker = (imports: unknown, watchers: InstanceWatcher[]) => unknown;

/** Gives what the engine reads in place of the app's imports. It may add to the `watchers`. */
export let link: Linker = (imports) => imports;

export function setLinker(linker: Linker): void {
  link = linker;
}

/** Tells the plug-ins that the app is asking for an instance. */
export function beginInstance(imports: unknown): InstanceWatcher[] {
  const watchers = list<InstanceWatcher>();
  for (let i = 0; i < plugins.length; i++) {
    try {
      watchers.push(plugins[i].begin(imports));
    } catch (error) {
      hookFailed('a new Wasm instance', error);
    }
  }
  return watchers;
}

function describe(instrumented: InstrumentedModule, instance: WebAssembly.Instance): NewInstance {
  const all = exportsOf(instance);
  const hidden = create(null);
  const exports = instrumented.rewriting ? create(null) : all;
  if (instrumented.rewriting) {
    for (const name in all) {
      if (startsWith(name, PREFIX)) hidden[slice(name, PREFIX.length)] = all[name];
      else exports[name] = all[name];
    }
    visibleExports.set(all, freeze(exports));
  }
  const note = (name: string): Uint8Array | undefined => noteOf(instrumented.module, name);
  return {
    module: instrumented.traced,
    instance,
    exports,
    hidden,
    note,
    problem: instrumented.problem,
  };
}

/** The hook holds the instrumented module, so an instance's frames can be mapped for as long as it can run. */
function touchedHook(
  instrumented: InstrumentedModule,
  take: CountedInstance['take'],
): (counter: number) => void {
  const counted = {
    module: instrumented.traced.id,
    counters: instrumented.rewriting!.counters,
    take,
  };
  return (counter) => (counter < 0 ? learnUrl(instrumented) : touch(counted, counter));
}

function connect(instrumented: InstrumentedModule, hidden: Untyped, hooks: Hooks): void {
  const rewriting = instrumented.rewriting!;
  assign(hooks, { table: hidden.hooks, touched: touchedHook(instrumented, hidden.take) });
  new Instance(rewriting.filler, { hooks });
  if (!rewriting.probed) hidden.probe();
  rewriting.probed = true;
}

/** Calls `enter` before any work that needs an event. Throws what the start function throws. */
export function finishInstance(
  instrumented: InstrumentedModule,
  instance: WebAssembly.Instance,
  watchers: InstanceWatcher[],
  enter: () => void,
): void {
  const made = describe(instrumented, instance);
  if (made.hidden.start || watchers.length > 0) enter();
  try {
    const hooks: Hooks = create(null);
    for (let i = 0; i < watchers.length; i++) assign(hooks, watchers[i](made));
    if (instrumented.rewriting) connect(instrumented, made.hidden, hooks);
  } catch (error) {
    hookFailed(`an instance of ${instrumented.traced.name}`, error);
  }
  const { start } = made.hidden;
  start?.();
}
