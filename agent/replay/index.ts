// Records every Wasm instance of this context for a replay.
import { currentEvent, microseconds, onEventSwitch, runningEvent } from '../core/events';
import { apply, type Callable, patchMethod, standIn } from '../core/patch';
import { getOwnPropertyDescriptor, isObject, list, methodOf, ownKeys } from '../core/pristine';
import { now, SafeMap, SafeWeakRef, scope } from '../core/pristine';
import { onFlush, records } from '../core/sink';
import { onMark } from '../hooks/marks';
import type { Hooks, NewInstance, WasmPlugin } from '../wasm/plugin';
import { Log, LOG_VERSION, sendLogs } from './log';
import { allowSuspending, memoryUsers, Recording } from './recording';
import { stopTableUsers, watchTableMethods } from './tables';

const matches = methodOf('RegExp', 'exec');
const IMPORTABLE_STATE = /^(memory|table|global|tag)\d/;

let recordings = list<WeakRef<Recording>>();
let instanceCount = 0;

function forEachRecording(visit: (recording: Recording, count: number) => void): void {
  const all = recordings;
  let hasGaps = false;
  for (let i = 0; i < all.length; i++) {
    const recording = all[i].deref();
    if (recording) visit(recording, all.length);
    else hasGaps = true;
  }
  if (!hasGaps) return;
  recordings = list();
  all.forEach((one) => one.deref() && recordings.push(one));
}

function forEachValue(holder: unknown, visit: (value: unknown) => void): void {
  if (!isObject(holder)) return;
  const keys = ownKeys(holder);
  for (let i = 0; i < keys.length; i++) visit(getOwnPropertyDescriptor(holder, keys[i])?.value);
}

function refuse(made: NewInstance, imports: unknown): undefined {
  new Log(instanceCount).close(made.problem!);
  const reason = `it shares a table with ${made.module.name}, which could not be recorded`;
  forEachValue(imports, (module) => forEachValue(module, (value) => stopTableUsers(value, reason)));
}

function importsOneThingTwice(hidden: NewInstance['hidden']): boolean {
  const seen = new SafeMap<unknown, true>();
  for (const name in hidden) {
    if (!matches(IMPORTABLE_STATE, name)) continue;
    if (seen.has(hidden[name])) return true;
    seen.set(hidden[name], true);
  }
  return false;
}

function record(made: NewInstance, imports: unknown): Hooks | undefined {
  instanceCount++;
  records.recording(made.module.id, microseconds(now()));
  if (made.problem !== undefined) return refuse(made, imports);
  const { hidden } = made;
  const { start } = hidden;
  const recording = new Recording(instanceCount, hidden);
  recordings.push(new SafeWeakRef(recording));
  hidden.start = () => {
    recording.begin();
    if (importsOneThingTwice(hidden)) {
      recording.stop('it imports one memory, table, global or tag under two names');
    }
    start?.();
  };
  return recording.hooks();
}

function callPromising(promising: Callable, self: unknown, args: unknown[]): unknown {
  allowSuspending();
  return apply(promising, self, args);
}

function watchWebAssembly(): void {
  watchTableMethods();
  patchMethod(WebAssembly.Memory.prototype, 'grow', (original, self, args) => {
    const result = apply(original, self, args);
    memoryUsers.get(self)?.forEach((recording) => recording.followGrowth());
    return result;
  });
  patchMethod(WebAssembly, 'promising', (original, self, args) =>
    standIn(apply(original, self, args), callPromising),
  );
}

function beforeFlush(isFinal: boolean): void {
  forEachRecording((recording, count) => {
    if (isFinal) recording.sweep(runningEvent()?.id ?? 0);
    recording.digest(isFinal ? undefined : count);
  });
  sendLogs();
}

function beforeMark(name: string): void {
  const event = currentEvent();
  forEachRecording((recording, count) => recording.sweep(event, count));
  sendLogs();
  records.recording_mark(event, name);
}

export function replayPlugin(): WasmPlugin {
  records.replayable(LOG_VERSION);
  watchWebAssembly();
  onEventSwitch((event) => forEachRecording((recording, count) => recording.sweep(event, count)));
  onMark(beforeMark);
  onFlush(beforeFlush);
  return {
    pass: 'replay',
    options: scope.crossOriginIsolated || scope.SharedArrayBuffer ? 'threads' : '',
    begin: (imports) => (made) => record(made, imports),
  };
}
