// Writes each event's calls into exports and out through imports. wasm/calls.h is the other side.
import { atNextSwitch, currentEvent } from '../core/events';
import { list } from '../core/pristine';
import { onFlush, records } from '../core/sink';
import { Reader } from './native';

export interface Counters {
  moduleName: string;
  /** The counters below this are those of exports. */
  exportCount: number;
  names: string[];
}

export interface CountedInstance {
  module: number;
  counters: Counters;
  /** Reads and clears a counter. */
  take(counter: number): number;
}

// The counters that the event `caller` has touched. They alone keep an instance alive.
const instances = list<CountedInstance>();
const touched = list<number>();
let caller = 0;

export function readCounters(note: Uint8Array): Counters {
  const reader = new Reader(note);
  const counters = {
    moduleName: reader.text(),
    exportCount: reader.number(),
    names: list<string>(),
  };
  while (reader.at < reader.size) counters.names.push(reader.text());
  return counters;
}

function writeCounts(): void {
  if (touched.length === 0) return;
  for (let i = 0; i < touched.length; i++) {
    const { module, counters, take } = instances[i];
    const counter = touched[i];
    const calls = take(counter);
    if (calls === 0) continue;
    if (counter < counters.exportCount) {
      records.export_calls(caller, module, counters.names[counter], calls);
    } else {
      records.import_calls(caller, module, counters.names[counter], calls);
    }
  }
  instances.length = touched.length = 0;
}

const writeAtSwitch = atNextSwitch(writeCounts);

/** The module calls this before it first adds to a counter that is zero. */
export function touch(instance: CountedInstance, counter: number): void {
  caller = currentEvent();
  instances.push(instance);
  touched.push(counter);
  writeAtSwitch();
}

export function installCounters(): void {
  onFlush(writeCounts);
}
