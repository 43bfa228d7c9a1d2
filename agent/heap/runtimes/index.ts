// Runs the garbage collectors of the language runtimes in this context's instances.
import { readStack, takeStack } from '../../core/call-sites';
import { beginEvent } from '../../core/events';
import { list, SafeWeakMap, SafeWeakRef } from '../../core/pristine';
import { warn } from '../../core/sink';
import { wasmPosition } from '../../core/wasm-frames';
import { decodeText } from '../../wasm/native';
import type { NewInstance } from '../../wasm/plugin';
import { followerOf } from '../memories';
import { declarePool, newPool, onMeasure, PoolKind, type Tally } from '../pools';
import { ResourceTracker } from '../resource-tracker';
import { assemblyscriptCollector } from './assemblyscript';
import { type Collector, Garbage, Outcome, type RuntimeInstance } from './collector';
import { dotnetCollector } from './dotnet';
import { goCollector } from './go';
import { luaCollector } from './lua';
import { pythonCollector } from './python';
import { quickjsCollector } from './quickjs';
import { rubyCollector } from './ruby';

/** By the names in wasm/heap/runtimes/. */
const COLLECTORS: Record<string, (instance: RuntimeInstance) => Collector> = {
  AssemblyScript: assemblyscriptCollector,
  '.NET': dotnetCollector,
  Go: goCollector,
  Lua: luaCollector,
  Python: pythonCollector,
  QuickJS: quickjsCollector,
  Ruby: rubyCollector,
};

/** As in wasm/heap/runtimes/runtime.h. */
const enum Phase {
  Starting,
  Running,
  Ended,
}

interface Followed {
  name: string;
  module: string;
  memory: WebAssembly.Memory;
  phase: WebAssembly.Global;
  collector: Collector;
  /** As last declared. */
  garbage: Garbage;
  hasFailed: boolean;
}

const parse = JSON.parse;

// What is kept for an instance leads back to it, so it must be held through the instance alone.
const followed = new SafeWeakMap<object, Followed>();
let instances = list<SafeWeakRef<object>>();

export function followRuntime(made: NewInstance, imports: unknown): Collector | undefined {
  const note = made.note('runtime');
  if (!note) return undefined;
  const { name, garbage } = parse(decodeText(note));
  const part = partsOf(made.hidden);
  const memory = made.hidden['memory.0'];
  followerOf(memory).noteRuntime({ name, garbage });
  const module = made.module.name;
  if (garbage === Garbage.OutOfReach) warnOfGarbage(name, module);
  if (garbage !== Garbage.Collected) return undefined;
  const collector = COLLECTORS[name]({ part, memory, moduleId: made.module.id, imports });
  const phase = part('phase');
  followed.set(made.instance, {
    name,
    module,
    memory,
    phase,
    collector,
    garbage,
    hasFailed: false,
  });
  const held = new SafeWeakRef(made.instance);
  instances.push(held);
  if (collector.liveBytes) followObjects(held, `${name}'s objects in ${module}`, name);
  return collector;
}

/** Objects can leak into the free slots of a runtime's blocks for longer than any run lasts. */
function followObjects(held: SafeWeakRef<object>, poolName: string, name: string): void {
  const why = 'they lie inside larger blocks, and only their total size is known';
  const runtime = { name, garbage: Garbage.Collected };
  const tracker = new ResourceTracker(
    declarePool(newPool(), PoolKind.MemorySize, poolName, why, 0, runtime),
  );
  onMeasure((round) => {
    const bytes = followed.get(held.deref()!)?.collector.liveBytes!();
    if (bytes === undefined) return false;
    const total = list<Tally>();
    total.push(tracker.unseenOrigin(bytes));
    tracker.writeCensus(round, total, bytes);
    return true;
  });
}

function warnOfGarbage(name: string, module: string): void {
  warn(
    `the garbage collector of ${name} in ${module} could not be run, so growth there may be ` +
      'garbage, and a leak into free room in its own heap would be missed',
  );
}

function partsOf(hidden: NewInstance['hidden']): RuntimeInstance['part'] {
  return (name) => hidden[`runtime.${name}`];
}

/** A request can arrive within the app's call, as when that is paused in a debugger. */
function isWasmOnStack(): boolean {
  return readStack(takeStack(Infinity)).some((site) => wasmPosition(`${site}`));
}

function collect(runtime: Followed): Outcome {
  const { name, phase, collector } = runtime;
  if (runtime.hasFailed || phase.value !== Phase.Running) return Outcome.Refused;
  try {
    beginEvent('collect', name, true);
    const first = collector.run();
    if (first !== Outcome.Ran) return first;
    // What had a finalizer is freed only by the next cycle. A finalizer may also have exited.
    const isDone = phase.value === Phase.Running && collector.run() !== Outcome.Refused;
    return isDone ? Outcome.Ran : Outcome.Refused;
  } catch {
    warn(`the garbage collector of ${name} failed when wcause ran it, and is not run again`);
    runtime.hasFailed = true;
    return Outcome.Refused;
  }
}

function declare(runtime: Followed, outcome: Outcome): void {
  const garbage = outcome === Outcome.Refused ? Garbage.OutOfReach : Garbage.Collected;
  if (garbage === runtime.garbage) return;
  runtime.garbage = garbage;
  followerOf(runtime.memory).noteRuntime({ name: runtime.name, garbage });
}

export function collectGarbage(): void {
  const due = instances;
  const isInCall = due.length > 0 && isWasmOnStack();
  instances = list();
  due.forEach((held) => {
    const runtime = followed.get(held.deref()!);
    if (!runtime) return;
    instances.push(held);
    const outcome = isInCall ? Outcome.Refused : collect(runtime);
    declare(runtime, outcome);
    if (outcome === Outcome.Refused && runtime.phase.value === Phase.Running && !isInCall)
      warnOfGarbage(runtime.name, runtime.module);
  });
}
