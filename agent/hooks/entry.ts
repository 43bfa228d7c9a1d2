// Begins an event for code that has entered by no hook: a script, a module, an inline handler.
import { startDocument } from '../contexts/frames';
import { callingPeer } from '../contexts/peers';
import { startCause } from '../contexts/start';
import { type CallSite, isAgentSite, isV8, readStack, takeStack } from '../core/call-sites';
import { isWindow } from '../core/context';
import { actionOf, type Cause, Edge, edge } from '../core/edges';
import {
  beginEvent,
  onEventEnd,
  onUnhookedEntry,
  runningEvent,
  type TracedEvent,
} from '../core/events';
import {
  getOwnPropertyDescriptor,
  getterOf,
  instanceTest,
  list,
  methodOf,
  now,
  RecentMap,
  scope,
  uncurry,
} from '../core/pristine';
import { records } from '../core/sink';
import { findCauses, findPending } from './causes';
import { enterOutermost, typeOf } from './dispatch';
import { writerOf } from './handler-writers';
import { importOf, noteLeadIn, noteModule } from './imports';
import { timerOfCode } from './timers';

/** Deep enough to reach the bottom of nearly any stack. */
const ALL_FRAMES = 1000;
/** How long an async function may go on awaiting plain values and still count as resumed. */
const RESUME_MS = 250;
const BEFORE_FRAGMENT = /^[^#]*/;
const ELEMENT_CALLBACK = /^(?:connected|attributeChanged|formAssociated)Callback$/;

const currentScript = getterOf('Document', 'currentScript');
const readyStateOf = getterOf('Document', 'readyState');
const currentDomEvent = uncurry(getOwnPropertyDescriptor(scope, 'event')?.get);
const currentTargetOf = getterOf('Event', 'currentTarget');
const isHtmlScript = instanceTest('HTMLScriptElement');
const srcOf = getterOf('HTMLScriptElement', 'src');
const countOf = getterOf('NodeList', 'length');
const findAll = methodOf('Document', 'querySelectorAll');
const includes = methodOf('String', 'includes');
const exec = methodOf('RegExp', 'exec');

/** The event that ran an async function in the last run of microtasks; 0 if several did. */
let suspended: { id: number; end: number } | undefined;
let hasRunEvent = false;
/** The latest event that is known to be the code with which its task began. */
let task: TracedEvent | undefined;
const filesRun = new RecentMap<string, true>();

function begin(kind: string, label: string, causes: (Cause | undefined)[]): TracedEvent {
  const event = beginEvent(kind, label);
  if (kind === 'script') filesRun.set(label, true);
  if (kind === 'script') task = event;
  for (let i = 0; i < causes.length; i++) edge(causes[i], event.id, Edge.Trigger);
  event.awaits = kind === 'script' || kind === 'promise';
  return event;
}

/** An SVG script has no `src`. */
function sourceOf(script: Element): string {
  return isHtmlScript(script) ? srcOf(script) : '';
}

function beginScript(script: HTMLScriptElement): TracedEvent {
  const causes = findCauses(script, 'run');
  const label = sourceOf(script) || location.href;
  return begin('script', label, causes.length > 0 ? causes : [startCause()]);
}

function outermostSite(): CallSite | undefined {
  const sites = readStack(takeStack(ALL_FRAMES));
  let outermost;
  for (let i = 0; i < sites.length && !sites[i].isAsync(); i++) {
    if (!isAgentSite(sites[i]) && sites[i].getLineNumber()) outermost = sites[i];
  }
  return outermost;
}

/** The URL of the file that `site` is in. Firefox makes one up for code that has none. */
function fileOf(site: CallSite | undefined): string {
  const url = site?.getScriptNameOrSourceURL() ?? '';
  return includes(url, ' > ') ? '' : url;
}

/** Only V8 says where a function starts. Elsewhere it has to do that a file runs just once. */
function isTopOfFile(site: CallSite): boolean {
  if (site.getFunctionName()) return false;
  if (!site.getEnclosingLineNumber) return !filesRun.has(fileOf(site));
  return site.getEnclosingLineNumber() === 1 && site.getEnclosingColumnNumber!() === 1;
}

function findModules(matches: (script: HTMLScriptElement) => boolean): HTMLScriptElement[] {
  const found = list<HTMLScriptElement>();
  if (!isWindow) return found;
  const scripts = findAll(document, 'script[type=module i]');
  for (let i = 0; i < countOf(scripts); i++) if (matches(scripts[i])) found.push(scripts[i]);
  return found;
}

/** The inline module that is running: one of the document's, or else the sole one injected. */
function findInlineModule(url: string): HTMLScriptElement | undefined {
  const isParsed =
    url !== '' && exec(BEFORE_FRAGMENT, url)[0] === exec(BEFORE_FRAGMENT, location.href)[0];
  if (url !== '' && !isParsed) return undefined;
  const found = findModules((script) => {
    const injection = findPending(script, 'run');
    return !sourceOf(script) && (isParsed ? !injection : injection?.used === false);
  });
  if (isParsed || found.length !== 1) return isParsed ? found[0] : undefined;
  findPending(found[0], 'run')!.used = true;
  return found[0];
}

function beginFile(url: string): TracedEvent {
  const element = findModules((script) => sourceOf(script) === url)[0];
  if (element) return beginScript(element);
  const isWorkersOwn = !isWindow && (url === location.href || !hasRunEvent);
  const cause = importOf(url)?.action ?? (isWorkersOwn ? startCause() : undefined);
  const event = begin('script', url, [cause]);
  if (!cause) records.loaded(event.id, url);
  noteModule(event.id, url);
  return event;
}

export function isParsing(): boolean {
  return isWindow && readyStateOf(document) === 'loading';
}

/** Nothing but the browser's making of a custom element calls these with no code beneath. */
function isOfNewElement(site: CallSite): boolean {
  return !!site.isConstructor?.() || exec(ELEMENT_CALLBACK, site.getFunctionName() ?? '') !== null;
}

function beginFromStack(): TracedEvent {
  const site = outermostSite();
  if (!site) return begin('unknown', '', []);
  if (isParsing() && isOfNewElement(site))
    return begin('callback', site.getFunctionName() ?? '', [startCause()]);
  const url = fileOf(site);
  const inlineModule = site.getFunctionName() ? undefined : findInlineModule(url);
  if (isTopOfFile(site)) {
    if (inlineModule) return beginScript(inlineModule);
    return url === '' ? begin('script', 'evaluated code', []) : beginFile(url);
  }
  // Every other way to resume an async function has a hook.
  if (suspended?.id && now() - suspended.end < RESUME_MS && !inlineModule) {
    return begin('promise', '', [actionOf(suspended.id, 'await')]);
  }
  return inlineModule
    ? beginScript(inlineModule)
    : begin('unknown', site.getFunctionName() ?? '', []);
}

function beginInWindow(): TracedEvent | undefined {
  startDocument();
  const script = currentScript(document);
  if (script) return beginScript(script);
  const caller = callingPeer();
  if (caller) return begin('call', 'from another window', [caller]);
  const domEvent = currentDomEvent(scope);
  const target = domEvent && currentTargetOf(domEvent);
  // The agent's own listeners on the window are no inline handlers.
  if (!target || (target === scope && !outermostSite())) return undefined;
  const event = enterOutermost(domEvent, typeOf(domEvent));
  edge(writerOf(target), event.id, Edge.Registration);
  return event;
}

function beginUnhooked(): TracedEvent {
  const event = isWindow ? beginInWindow() : undefined;
  if (event) return (task = event);
  // Chromium may run a module between two timers.
  const timer = timerOfCode();
  if (timer && (!isV8 || fileOf(outermostSite()) === ''))
    return begin('timer', 'setTimeout', [timer]);
  return beginFromStack();
}

/**
 * In a microtask that no event is known to have queued: the script, inline handler or other window
 * that did so before it called any hook. The browser still tells of it until its microtasks have run.
 */
export function unhookedTask(): TracedEvent | undefined {
  if (task?.end !== Infinity) task = isWindow && !runningEvent() ? beginInWindow() : undefined;
  return task;
}

export function installEntry(): void {
  onUnhookedEntry(() => noteLeadIn(beginUnhooked()));
  onEventEnd((event) => {
    hasRunEvent = true;
    const overlaps = suspended !== undefined && suspended.end > event.start;
    if (event.awaits) suspended = { id: overlaps ? 0 : event.id, end: event.end };
    else if (!overlaps) suspended = undefined;
  });
}
