// Connects each new instance to the followers of its memories and tables.
import { onEventSwitch } from '../core/events';
import { list, SafeWeakMap, SafeWeakRef } from '../core/pristine';
import { decodeText } from '../wasm/native';
import type { Hooks, InstanceWatcher, NewInstance } from '../wasm/plugin';
import { isMemory, sizeOf } from './builtins';
import { followerOf, type HeapNote, noteGrowth } from './memories';
import { LiveObjects } from './objects';
import { type AddFrames, currentRound, guarded, here, PoolKind } from './pools';
import { followRuntime } from './runtimes/index';
import { followStack } from './stack';
import { followTable } from './tables';

const parse = JSON.parse;

const ownMemories = new SafeWeakMap<object, WebAssembly.Memory[]>();
const instances = new LiveObjects<object>(PoolKind.Instances, (instance) => {
  let bytes = 0;
  ownMemories.get(instance)?.forEach((memory) => (bytes += sizeOf(memory)));
  return bytes;
});

/** The globals of the heap pass that are 0 whenever no Wasm runs, unless an exception has escaped. */
let callState = list<SafeWeakRef<WebAssembly.Global>>();

function resetCallState(): void {
  let gone = 0;
  callState.forEach((held) => {
    const global = held.deref();
    if (global) global.value = 0;
    else gone++;
  });
  if (gone === 0) return;
  const earlier = callState;
  callState = list();
  earlier.forEach((held) => held.deref() && callState.push(held));
}

function followMemories(
  { module, instance, hidden }: NewInstance,
  note: HeapNote,
  addFrames?: AddFrames,
): Hooks {
  let hooks: Hooks = {};
  const own = list<WebAssembly.Memory>();
  for (let index = 0, memory; (memory = hidden[`memory.${index}`]); index++) {
    if (index >= note.importedMemories) own.push(memory);
    const follower = followerOf(memory);
    if (index === 0 && note.tracked) hooks = follower.track(module.name, note, hidden, addFrames);
    else
      follower.describe(module.name, index > 0 ? 'it is not the first of its module' : note.detail);
  }
  ownMemories.set(instance, own);
  return hooks;
}

function followHidden(made: NewInstance, note: HeapNote, imports: unknown): Hooks {
  const { module, hidden } = made;
  for (let index = 0, table; (table = hidden[`table.${index}`]); index++)
    followTable(table, module.name);
  if (hidden.call_path) callState.push(new SafeWeakRef(hidden.call_path));
  if (hidden.inside) callState.push(new SafeWeakRef(hidden.inside));
  const collector = followRuntime(made, imports);
  return {
    ...collector?.hooks,
    ...followMemories(made, note, collector?.addFrames),
    ...followStack(module.name, hidden),
    memory_grew: guarded('a memory', (index: number) => noteGrowth(hidden[`memory.${index}`])),
    table_grew: guarded('a table', (index: number) => {
      const table = hidden[`table.${index}`];
      followTable(table, module.name).noteGrowth(table);
    }),
  };
}

/** Of a module that could not be rewritten, only what it exports can be seen. */
function followExports({ module, exports }: NewInstance): undefined {
  for (const name in exports) {
    const value = exports[name];
    if (isMemory(value))
      followerOf(value).describe(module.name, 'its module could not be rewritten');
  }
}

/** Called within the app's call, which may be over by the time that the instance exists. */
export function beginInstance(imports: unknown): InstanceWatcher {
  const place = currentRound() > 0 ? here() : { event: 0, stack: 0 };
  return (made) => {
    instances.add(made.instance, made.module.name, place);
    const note = made.note('heap');
    return note ? followHidden(made, parse(decodeText(note)), imports) : followExports(made);
  };
}

export function installInstances(): void {
  onEventSwitch(resetCallState);
}
