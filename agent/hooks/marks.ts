// Records calls of performance.mark, by which users name events.
import { config } from '../core/config';
import { ensureEvent } from '../core/events';
import { apply, getterOf, list, patchMethod } from '../core/patch';
import { flush, records } from '../core/sink';

const entryName = getterOf('PerformanceEntry', 'name');

const markHandlers = list<() => void>();

/** Calls `handler` just before each mark is recorded. */
export function onMark(handler: () => void): void {
  markHandlers.push(handler);
}

export function installMarks(): void {
  patchMethod(Performance.prototype, 'mark', (original, self, args) => {
    const entry = apply(original, self, args);
    const name = entryName(entry);
    const event = ensureEvent();
    event.marked = true;
    markHandlers.forEach((handler) => handler());
    records.mark(event.id, name);
    if (name === config.until) flush();
    return entry;
  });
}
