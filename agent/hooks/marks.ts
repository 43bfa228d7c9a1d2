// Records calls of performance.mark, by which users name events.
import { config } from '../core/config';
import { actionOf, type Cause } from '../core/edges';
import { currentEvent, ensureEvent } from '../core/events';
import {
  apply,
  getterOf,
  instanceTest,
  list,
  methodOf,
  patchMethod,
  SafeWeakMap,
} from '../core/patch';
import { records, sendNow } from '../core/sink';

const entryName = getterOf('PerformanceEntry', 'name');
const isEntryList = instanceTest('PerformanceObserverEntryList');
const entriesOf = methodOf('PerformanceObserverEntryList', 'getEntries');

const markHandlers = list<(name: string) => void>();
/** The id of the event that made each mark and measure. */
const entryMakers = new SafeWeakMap<object, number>();

/** Calls `handler` just before each mark is recorded. */
export function onMark(handler: (name: string) => void): void {
  markHandlers.push(handler);
}

/** The actions behind the entries that a PerformanceObserver is given. */
export function entryCauses(entryList: unknown): Cause[] {
  const causes = list<Cause>();
  const entries: object[] = isEntryList(entryList) ? entriesOf(entryList) : [];
  for (let i = 0, previous; i < entries.length; i++) {
    const maker = entryMakers.get(entries[i]);
    if (maker && maker !== previous) causes.push(actionOf(maker, 'performance entry'));
    previous = maker;
  }
  return causes;
}

export function installMarks(): void {
  patchMethod(Performance.prototype, 'mark', (original, self, args) => {
    const entry = apply(original, self, args);
    const name = entryName(entry);
    const event = ensureEvent();
    event.marked = true;
    entryMakers.set(entry, event.id);
    markHandlers.forEach((handler) => handler(name));
    if (name === config.until) sendNow(() => records.mark(event.id, name));
    else records.mark(event.id, name);
    return entry;
  });
  patchMethod(Performance.prototype, 'measure', (original, self, args) => {
    const entry = apply(original, self, args);
    entryMakers.set(entry, currentEvent());
    return entry;
  });
}
