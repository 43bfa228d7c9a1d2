// Finds the event that called import(), which has no hook: by when its request began, and by who waits.
import { actionOf, type Cause, Edge, edge } from '../core/edges';
import { onEventEnd, type TracedEvent } from '../core/events';
import { list, methodOf, RecentMap, scope } from '../core/pristine';
import { eventAt, type EventAtTime, lastEventRun } from '../core/timeline';
import { Doubt, recordRequest, wasRequested } from './requests';

interface Import {
  event: number;
  action: number;
}

/** The time in which the code of an event may have run before it first called the agent. */
interface LeadIn {
  event: number;
  from: number;
  to: number;
}

const FETCHED = /^https?:/;
/** How long after a module has arrived the browser may still be asking for that module's imports. */
const LINKING_MS = 250;
const REMEMBERED = 256;
const WAITER_SLOTS = 1 << 12;

const takeRecords = methodOf('PerformanceObserver', 'takeRecords');
const exec = methodOf('RegExp', 'exec');
const arrivals = list<number>();
const leadIns = list<LeadIn>();
/** Imports that have arrived, and whose caller did not wait for them. */
const unawaited = list<Import>();
const imports = new RecentMap<string, Import>();
const importers = new RecentMap<number, true>();
/** The events that left a wait for what may be an import, each in the slot that its id gives. */
const waiters = new Uint32Array(WAITER_SLOTS);
let observer: PerformanceObserver | undefined;
let lastModule: { event: number; url: string } | undefined;
let lastEnd = 0;

function remember<T>(items: T[], item: T): void {
  if (items.push(item) > REMEMBERED) items.shift();
}

/** Notes that `event` began only when code that was running already called the agent. */
export function noteLeadIn({ id, start }: TracedEvent): void {
  remember(leadIns, { event: id, from: lastEnd, to: start });
}

/** Notes that `event` has left a wait for a promise that no hook made, or for several promises. */
export function noteWait(event: number): void {
  waiters[event % WAITER_SLOTS] = event;
}

/** An event that went on to wait, and whose lead-in ended while this request was under way. */
function leadInOf({ startTime, responseEnd }: PerformanceResourceTiming): EventAtTime | undefined {
  const found = leadIns.find(({ from, to }) => from <= startTime && startTime <= to);
  if (!found || responseEnd < found.to || waiters[found.event % WAITER_SLOTS] !== found.event)
    return undefined;
  return { event: found.event, since: startTime, certain: false };
}

/** What else may have made the browser ask for a script. */
function doubtOf(url: string, time: number, isLeadIn: boolean): Doubt {
  const scripts = scope.document?.scripts ?? [];
  for (let i = 0; i < scripts.length; i++) if (scripts[i].src === url) return Doubt.AnyText;
  const isLinking = (arrival: number): boolean => time >= arrival && time < arrival + LINKING_MS;
  if (!isLeadIn && !arrivals.some(isLinking)) return Doubt.None;
  // The parser asks for scripts before it has made their elements.
  return scope.document?.readyState === 'loading' ? Doubt.AnyText : Doubt.Module;
}

function noteResource(entry: PerformanceResourceTiming): void {
  const { initiatorType, name, startTime, responseEnd } = entry;
  if (initiatorType !== 'script') return;
  const isAsked = wasRequested(name);
  const running = isAsked ? undefined : eventAt(startTime);
  const found = isAsked ? undefined : (running ?? leadInOf(entry));
  const doubt = found && !found.certain ? doubtOf(name, startTime, !running) : Doubt.None;
  remember(arrivals, responseEnd);
  if (!found) return;
  const call = { event: found.event, action: actionOf(found.event, 'import') };
  // The browser takes `startTime` only after it has told the collector, maybe much later.
  recordRequest(call.action, name, found.since, doubt);
  importers.set(call.event, true);
  // The collector settles a doubt, since it hears which requests a module's text names.
  if (doubt !== Doubt.None) return;
  imports.set(name, call);
  if (waiters[call.event % WAITER_SLOTS] < call.event) remember(unawaited, call);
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

/**
 * The event that called import(), for a promise of that call for which the event `waiter` was the
 * first to wait; 0 if that is not known. It is the waiter, unless an earlier event imported a
 * module without waiting, and that module has arrived since.
 */
export function takeImporter(waiter: number): number {
  if (hasImported(waiter)) return waiter;
  let at = -1;
  for (let i = 0; i < unawaited.length; i++) {
    const { event, action } = unawaited[i];
    if (event > waiter || action < waiter) continue;
    if (at >= 0 && unawaited[at].event !== event) return 0;
    at = i;
  }
  if (at < 0) return waiter;
  const { event } = unawaited[at];
  unawaited[at] = { event: 0, action: 0 };
  return event;
}

/** Notes that a module which no element names has begun to run, in the event `event`. */
export function noteModule(event: number, url: string): void {
  lastModule = { event, url };
}

/**
 * For a wait that ends with no known settler: the event of the module that has just run, if the
 * event `importer` imported it. `call` is the action by which it did.
 */
export function takeModule(importer: number, call: Cause): number | undefined {
  const module = lastModule;
  lastModule = undefined;
  if (!module || module.event === importer || module.event !== lastEventRun()) return undefined;
  if (!exec(FETCHED, module.url)) {
    // There is no request by which to find who imported it, but this is who waited.
    edge(call, module.event, Edge.Trigger);
    return module.event;
  }
  const known = importOf(module.url)?.event;
  return (known ? known === importer : hasImported(importer)) ? module.event : undefined;
}

export function installImports(): void {
  if (!scope.PerformanceObserver) return;
  onEventEnd((event) => (lastEnd = event.end));
  observer = new PerformanceObserver((entries) => noteResources(entries.getEntries()));
  observer.observe({ type: 'resource' });
}
