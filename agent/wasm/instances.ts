// Readies a new instance of a twin: hides what was added, connects the hooks and runs its start.
import { list, methodOf, SafeWeakMap, type Untyped } from '../core/pristine';
import { hookFailed } from '../core/sink';
import { type CountedInstance, touch } from './counters';
import { learnUrl } from './frames';
import { exportsOf, Instance, noteOf, PREFIX } from './native';
import type { Hooks, InstanceWatcher, NewInstance } from './plugin';
import { plugins, type Twin } from './twin';

const { assign, create, freeze } = Object;
const startsWith = methodOf('String', 'startsWith');
const slice = methodOf('String', 'slice');

/** The exports that the app sees, by those that the engine gives. */
export const visibleExports = new SafeWeakMap<object, object>();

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

function describe(twin: Twin, instance: WebAssembly.Instance): NewInstance {
  const all = exportsOf(instance);
  const hidden = create(null);
  const exports = twin.rewriting ? create(null) : all;
  if (twin.rewriting) {
    for (const name in all) {
      if (startsWith(name, PREFIX)) hidden[slice(name, PREFIX.length)] = all[name];
      else exports[name] = all[name];
    }
    visibleExports.set(all, freeze(exports));
  }
  const note = (name: string): Uint8Array | undefined => noteOf(twin.module, name);
  return { module: twin.traced, instance, exports, hidden, note, problem: twin.problem };
}

/** The hook holds the twin, so an instance's frames can be mapped for as long as it can run. */
function touchedHook(twin: Twin, take: CountedInstance['take']): (counter: number) => void {
  const counted = { module: twin.traced.id, counters: twin.rewriting!.counters, take };
  return (counter) => (counter < 0 ? learnUrl(twin) : touch(counted, counter));
}

function connect(twin: Twin, hidden: Untyped, hooks: Hooks): void {
  const rewriting = twin.rewriting!;
  assign(hooks, { table: hidden.hooks, touched: touchedHook(twin, hidden.take) });
  new Instance(rewriting.filler, { hooks });
  if (!rewriting.probed) hidden.probe();
  rewriting.probed = true;
}

/** Calls `enter` before any work that needs an event. Throws what the start function throws. */
export function finishInstance(
  twin: Twin,
  instance: WebAssembly.Instance,
  watchers: InstanceWatcher[],
  enter: () => void,
): void {
  const made = describe(twin, instance);
  if (made.hidden.start || watchers.length > 0) enter();
  try {
    const hooks: Hooks = create(null);
    for (let i = 0; i < watchers.length; i++) assign(hooks, watchers[i](made));
    if (twin.rewriting) connect(twin, made.hidden, hooks);
  } catch (error) {
    hookFailed(`an instance of ${twin.traced.name}`, error);
  }
  const { start } = made.hidden;
  start?.();
}
