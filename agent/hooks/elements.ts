// Elements that load or run something, however they are set up and get into a document.
import { restoreListeners } from '../core/context';
import { type Cause, Edge, edge } from '../core/edges';
import { action, ensureEvent, nestEvent } from '../core/events';
import {
  apply,
  type Around,
  getterOf,
  instanceTest,
  list,
  methodOf,
  now,
  SafeMap,
  SafeWeakMap,
  type Untyped,
} from '../core/patch';
import { callInEvent } from './calls';
import { expect, expectAll, findCauses, hasPending } from './causes';
import { noteInlineHandler } from './handler-writers';
import { isHandlerName } from './inline-handlers';
import { mentionsUrl, recordRequests, recordStyleRequests } from './requests';
import type { Hook, InterfaceHooks } from './table';
import { table } from './table.generated';

const ELEMENT = 1;
const FRAGMENT = 11;
const CLASSIC_TYPE = /^\s*$|(java|ecma)script\s*$/i;
const HANDLER_ATTRIBUTE = /[\s"'/]on[a-z]+\s*=/i;
const SCRIPT_TAG = /<script/i;

/** By tag, with the hooks of all the interfaces that name it. */
const loaders = new SafeMap<string, InterfaceHooks>();
for (const row of table.interfaces) {
  for (const tag of row.tags ?? []) {
    loaders.set(tag, { ...row, hooks: [...(loaders.get(tag)?.hooks ?? []), ...(row.hooks ?? [])] });
  }
}
const SELECTOR = [...loaders.keys()].join();
const LOADER_TAG = new RegExp(`<(${[...loaders.keys()].join('|')})\\b`, 'i');

const nodeType = getterOf('Node', 'nodeType');
const parentOf = getterOf('Node', 'parentNode');
const connected = getterOf('Node', 'isConnected');
const tagOf = getterOf('Element', 'localName');
const firstChild = getterOf('Element', 'firstElementChild');
const hasAttribute = methodOf('Element', 'hasAttribute');
const attributeNames = methodOf('Element', 'getAttributeNames');
const findInElement = methodOf('Element', 'querySelectorAll');
const findInFragment = methodOf('DocumentFragment', 'querySelectorAll');
const findInDocument = methodOf('Document', 'querySelectorAll');
const some = methodOf('Array', 'some');
const exec = methodOf('RegExp', 'exec');
const isScript = instanceTest<HTMLScriptElement>('HTMLScriptElement');
const isRange = instanceTest<Range>('Range');
const trustedText = methodOf('TrustedHTML', 'toString');
const isTrustedHtml = instanceTest('TrustedHTML');

const ranScripts = new SafeWeakMap<object, true>();

/** The type of a node from any window, or 0 for anything else. */
function typeOfNode(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0;
  try {
    return nodeType(value);
  } catch {
    return 0;
  }
}

function findAll(root: unknown, selector: string): ArrayLike<Element> {
  const type = typeOfNode(root);
  if (type === ELEMENT) return firstChild(root) ? findInElement(root, selector) : [];
  if (type === FRAGMENT) return findInFragment(root, selector);
  return root === document ? findInDocument(root, selector) : [];
}

/** Records what setting the property of `hook` does. Some elements wait to be in a document. */
export function noteSource(element: Element, hook: Hook, cause: Cause, time: number): void {
  const call = { self: element, args: [], result: undefined };
  if (hook.causes) expectAll(hook.causes, call, cause);
  const waits = loaders.get(tagOf(element))?.inserted && !connected(element);
  if (hook.requests && !waits) recordRequests(hook.requests, call, cause, time);
}

function noteInsertion(element: Element, cause: Cause, time: number): void {
  const { inserted, requests, hooks = [] } = loaders.get(tagOf(element))!;
  const call = { self: element, args: [], result: undefined };
  // One that has no cause yet got its source from HTML, or by being cloned.
  if (!inserted && hasPending(element)) return;
  if (inserted) expect(element, inserted, cause);
  if (requests) recordRequests(requests, call, cause, time);
  for (let i = 0; i < hooks.length; i++) {
    const { reflects, causes, requests: source } = hooks[i];
    if (!reflects || !hasAttribute(element, reflects)) continue;
    if (causes && !inserted) expectAll(causes, call, cause);
    if (source) recordRequests(source, call, cause, time);
  }
}

function runsAtOnce(element: Element): boolean {
  if (!isScript(element) || ranScripts.has(element) || hasAttribute(element, 'src')) return false;
  return exec(CLASSIC_TYPE, element.type) !== null;
}

/** An inline script runs inside the call that inserts it, so that call is its event. */
function callAsScript(causes: Cause[], call: () => unknown): unknown {
  const event = nestEvent('script', 'injected script');
  for (let i = 0; i < causes.length; i++) edge(causes[i], event.id, Edge.Trigger);
  return callInEvent(event, call, undefined, []);
}

/** The elements in `node` for which entering a document matters. */
function collectLoaders(node: unknown, found: Element[] | undefined): Element[] | undefined {
  const type = typeOfNode(node);
  if (type !== ELEMENT && type !== FRAGMENT) return found;
  const moves = connected(node);
  const add = (element: Element): void => {
    if (!moves || loaders.get(tagOf(element))!.inserted) (found ??= list()).push(element);
  };
  if (type === ELEMENT && loaders.has(tagOf(node))) add(node as Element);
  const inside = findAll(node, SELECTOR);
  for (let i = 0; i < inside.length; i++) add(inside[i]);
  return found;
}

function insertLoaders(found: Element[], cause: Cause, call: () => unknown): unknown {
  const time = now();
  found.forEach((element) => noteInsertion(element, cause, time));
  const scripts = found.filter((script) => runsAtOnce(script) && script.textContent);
  if (scripts.length === 0) return call();
  scripts.forEach((script) => ranScripts.set(script, true));
  return callAsScript(findCauses(scripts[0], 'run'), call);
}

/** An empty script in a document runs as soon as it is given some text. */
function fillScript(script: Element, cause: Cause, call: () => unknown): unknown {
  ranScripts.set(script, true);
  return callAsScript([cause, findCauses(script, 'run')[0]], call);
}

export function inserts({ name }: Hook, next: Around): Around {
  // The second argument of these is a child that is there already.
  const takesOne = name === 'insertBefore' || name === 'replaceChild';
  const around: Around = (original, self, args) => {
    const place = isRange(self) ? self.startContainer : self;
    if (typeOfNode(place) === 0 || !connected(place)) return next(original, self, args);
    let found: Element[] | undefined;
    for (let i = 0; i < (takesOne ? 1 : args.length); i++) found = collectLoaders(args[i], found);
    if (!found && !(runsAtOnce(self) && self.text === '')) return next(original, self, args);
    const cause = action(name, around);
    const call = (): unknown => apply(original, self, args);
    return found ? insertLoaders(found, cause, call) : fillScript(self, cause, call);
  };
  return around;
}

function htmlIn(args: Untyped[]): string {
  let html = '';
  for (let i = 0; i < args.length; i++) {
    if (typeof args[i] === 'string') html += args[i];
    else if (isTrustedHtml(args[i])) html += trustedText(args[i]);
  }
  return html;
}

/** Gives a function that lists the elements in `root` that are not there now. */
function watchForNew(root: unknown, selector: string): () => Element[] {
  const old = new SafeMap<Element, true>();
  const before = findAll(root, selector);
  for (let i = 0; i < before.length; i++) old.set(before[i], true);
  return () => {
    const added = list<Element>();
    const after = findAll(root, selector);
    for (let i = 0; i < after.length; i++) if (!old.has(after[i])) added.push(after[i]);
    return added;
  };
}

function inject(name: string, html: string, call: () => unknown, root: unknown): unknown {
  const hasHandlers = exec(HANDLER_ATTRIBUTE, html) !== null;
  const hasStyles = mentionsUrl(html);
  if (!hasHandlers && !hasStyles && !exec(LOADER_TAG, html)) return call();
  const cause = action(name);
  const time = now();
  const findNew = watchForNew(root, hasHandlers || hasStyles ? '*' : SELECTOR);
  try {
    return root === document && exec(SCRIPT_TAG, html) ? callAsScript([cause], call) : call();
  } finally {
    findNew().forEach((element) => {
      if (loaders.has(tagOf(element))) noteInsertion(element, cause, time);
      if (hasStyles) recordStyleRequests(element, cause, time);
      if (hasHandlers && some(attributeNames(element), isHandlerName))
        noteInlineHandler(element, cause);
    });
  }
}

export function injects({ name }: Hook): Around {
  const reachesSiblings = name === 'outerHTML' || name === 'insertAdjacentHTML';
  return (original, self, args) => {
    const root = (reachesSiblings && typeOfNode(self) === ELEMENT && parentOf(self)) || self;
    const call = (): unknown => apply(original, self, args);
    if (self !== document) return inject(name, htmlIn(args), call, root);
    ensureEvent();
    try {
      return inject(name, htmlIn(args), call, root);
    } finally {
      restoreListeners();
    }
  };
}
