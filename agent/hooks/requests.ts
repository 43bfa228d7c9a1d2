// Records which URLs an action asks for, so that bytes can be tied to events.
import { microseconds } from '../core/events';
import {
  getterOf,
  instanceTest,
  isObject,
  methodOf,
  RecentMap,
  SafeWeakMap,
  scope,
} from '../core/pristine';
import { records } from '../core/sink';
import { type Call, resolvePath } from './causes';
import type { RequestSource } from './table';

const PATTERNS = {
  srcset: /(?:^|,)\s*([^\s,]\S*[^\s,])/g,
  css: /(?:url\(|@import\s*(?=["']))\s*["']?([^"')\s]+)/gi,
};

/** The flags of a request record: whose naming of the URL would be the likelier cause. */
export const enum Doubt {
  None = 0,
  AnyText = 1,
  Module = 1 | 2,
}

const NativeUrl = scope.URL;
const exec = methodOf('RegExp', 'exec');
const startsWith = methodOf('String', 'startsWith');
const baseOf = getterOf('Node', 'baseURI');
const getAttribute = methodOf('Element', 'getAttribute');
const hrefOf = getterOf('URL', 'href');
const requestUrl = getterOf('Request', 'url');
const trustedText = methodOf('TrustedScriptURL', 'toString');
const isUrl = instanceTest('URL');
const isRequest = instanceTest('Request');
const isTrustedUrl = instanceTest('TrustedScriptURL');

/** What `XMLHttpRequest.open` and its like have kept for a later call. */
const kept = new SafeWeakMap<object, string>();
const requested = new RecentMap<string, true>();

/** The text of a URL in any of its forms, without running code of the app. */
export function urlText(value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  if (isUrl(value)) return hrefOf(value);
  if (isRequest(value)) return requestUrl(value);
  if (isTrustedUrl(value)) return trustedText(value);
  return isObject(value) ? kept.get(value) : undefined;
}

export function absoluteUrl(text: string): string | undefined {
  try {
    return hrefOf(new NativeUrl(text, scope.document ? baseOf(document) : scope.location.href));
  } catch {
    return undefined;
  }
}

export function recordRequest(
  action: number,
  text: string,
  time: number,
  doubt = Doubt.None,
): void {
  const url = text === '' || startsWith(text, 'data:') ? undefined : absoluteUrl(text);
  if (!url) return;
  records.request(action, url, microseconds(time), doubt);
  requested.set(url, true);
}

/** Whether an action has lately asked for this absolute URL. */
export function wasRequested(url: string): boolean {
  return requested.has(url);
}

export function mentionsUrl(css: unknown): boolean {
  PATTERNS.css.lastIndex = 0;
  return typeof css === 'string' && exec(PATTERNS.css, css) !== null;
}

export function keepRequest(source: RequestSource, call: Call): void {
  const text = urlText(resolvePath(source.from, call));
  if (text !== undefined) kept.set(call.self, text);
}

export function recordRequests(
  source: RequestSource,
  call: Call,
  action: number,
  time: number,
): void {
  const text = urlText(resolvePath(source.from, call));
  if (text === undefined) return;
  if (source.syntax === 'url') return recordRequest(action, text, time);
  const pattern = PATTERNS[source.syntax];
  pattern.lastIndex = 0;
  for (let match; (match = exec(pattern, text));) recordRequest(action, match[1], time);
}

export function recordStyleRequests(element: Element, action: number, time: number): void {
  const call = { self: getAttribute(element, 'style'), args: [], result: undefined };
  if (call.self) recordRequests({ syntax: 'css', from: ['this'] }, call, action, time);
}
