// Finds the event that called import(), which has no hook, by when its request began.
import { actionOf } from '../core/edges';
import { methodOf, RecentMap, scope } from '../core/pristine';
import { eventAt } from '../core/timeline';
import { recordRequest, wasRequested } from './requests';

/** How long after a module has arrived the browser may still be asking for that module's imports. */
const LINKING_MS = 250;

const takeRecords = methodOf('PerformanceObserver', 'takeRecords');
const actionsByUrl = new RecentMap<string, number>();
const importers = new RecentMap<number, true>();
let observer: PerformanceObserver | undefined;
let lastArrival = -Infinity;

function noteResource(entry: PerformanceResourceTiming): void {
  const { initiatorType, name, startTime, responseEnd } = entry;
  if (initiatorType !== 'script' && initiatorType !== 'other') return;
  const mayBeStatic = startTime >= lastArrival && startTime < lastArrival + LINKING_MS;
  lastArrival = responseEnd;
  const sighting = wasRequested(name) ? undefined : eventAt(startTime);
  if (!sighting || (mayBeStatic && !sighting.certain)) return;
  const action = actionOf(sighting.event, 'import');
  recordRequest(action, name, startTime);
  actionsByUrl.set(name, action);
  importers.set(sighting.event, true);
}

function noteResources(entries: PerformanceEntryList): void {
  for (let i = 0; i < entries.length; i++) noteResource(entries[i] as PerformanceResourceTiming);
}

function catchUp(): void {
  if (observer) noteResources(takeRecords(observer));
}

/** The action that imported `url`, if the app did that with import(). */
export function importOf(url: string): number | undefined {
  catchUp();
  return actionsByUrl.get(url);
}

export function hasImported(event: number): boolean {
  catchUp();
  return importers.has(event);
}

export function installImports(): void {
  if (!scope.PerformanceObserver) return;
  observer = new PerformanceObserver((entries) => noteResources(entries.getEntries()));
  observer.observe({ type: 'resource' });
}
