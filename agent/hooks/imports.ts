// Finds the event that called import(), which has no hook, by when its request began.
import { actionOf, Edge, edge } from '../core/edges';
import { list, methodOf, RecentMap, scope } from '../core/pristine';
import { eventAt, lastEventRun } from '../core/timeline';
import { recordRequest, wasRequested } from './requests';

interface Import {
  event: number;
  action: number;
}

const FETCHED = /^https?:/;
/** How long after a module has arrived the browser may still be asking for that module's imports. */
const LINKING_MS = 250;
const REMEMBERED_ARRIVALS = 256;

const takeRecords = methodOf('PerformanceObserver', 'takeRecords');
const exec = methodOf('RegExp', 'exec');
const arrivals = list<number>();
const imports = new RecentMap<string, Import>();
const importers = new RecentMap<number, true>();
let observer: PerformanceObserver | undefined;
let lastModule: { event: number; url: string } | undefined;

/** Whether the browser may have asked for a script by itself, for an element or a static import. */
function mayBeStatic(url: string, time: number): boolean {
  if (arrivals.some((arrival) => time >= arrival && time < arrival + LINKING_MS)) return true;
  const scripts = scope.document?.scripts ?? [];
  for (let i = 0; i < scripts.length; i++) if (scripts[i].src === url) return true;
  return false;
}

function noteResource(entry: PerformanceResourceTiming): void {
  const { initiatorType, name, startTime, responseEnd } = entry;
  if (initiatorType !== 'script') return;
  const found = wasRequested(name) ? undefined : eventAt(startTime);
  const isDoubtful = found && !found.certain && mayBeStatic(name, startTime);
  if (arrivals.push(responseEnd) > REMEMBERED_ARRIVALS) arrivals.shift();
  if (!found) return;
  const action = actionOf(found.event, 'import');
  // The browser takes `startTime` only after it has told the collector, maybe much later.
  recordRequest(action, name, found.since, isDoubtful);
  // The collector settles a doubt, since it hears which requests a module's text names.
  if (!isDoubtful) imports.set(name, { event: found.event, action });
  importers.set(found.event, true);
}

function noteResources(entries: PerformanceEntryList): void {
  for (let i = 0; i < entries.length; i++) noteResource(entries[i] as PerformanceResourceTiming);
}

function catchUp(): void {
  if (observer) noteResources(takeRecords(observer));
}

/** The call of import() that asked for `url`, if there was one. */
export function importOf(url: string): Import | undefined {
  catchUp();
  return imports.get(url);
}

export function hasImported(event: number): boolean {
  catchUp();
  return importers.has(event);
}

/** Notes that a module which no element names has begun to run, in the event `event`. */
export function noteModule(event: number, url: string): void {
  lastModule = { event, url };
}

/**
 * For a wait that ends with no known settler: the event of the module that has just run, if that
 * is what the action `wait` of the event `waiter` was waiting for.
 */
export function takeModule(waiter: number, wait: number): number | undefined {
  const module = lastModule;
  lastModule = undefined;
  if (!module || module.event !== lastEventRun()) return undefined;
  if (!exec(FETCHED, module.url)) {
    // There is no request by which to find who imported it, but this is who waited.
    edge(wait, module.event, Edge.Trigger);
    return module.event;
  }
  const importer = importOf(module.url)?.event;
  return (importer ? importer === waiter : hasImported(waiter)) ? module.event : undefined;
}

export function installImports(): void {
  if (!scope.PerformanceObserver) return;
  observer = new PerformanceObserver((entries) => noteResources(entries.getEntries()));
  observer.observe({ type: 'resource' });
}
