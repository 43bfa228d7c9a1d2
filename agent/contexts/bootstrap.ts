// Where the agent comes from a script tag, it has to get into dedicated workers by itself.
//
// It starts each from a blob that loads the agent and then the app's script. Such a worker has the
// blob's address, so the agent there restores `location` and resolves relative URLs for the app.
import { agentUrl } from '../core/call-sites';
import { isWindow } from '../core/context';
import {
  apply,
  type Around,
  construct,
  patchConstructor,
  patchGetter,
  patchMethod,
  scope,
  type Untyped,
} from '../core/patch';
import { warn } from '../core/sink';
import { isConnected } from '../core/transport';
import { absoluteUrl, urlText } from '../hooks/requests';

const ADDRESS_MARK = '#wcause=';
const LOCATION_PARTS = [
  'hash',
  'host',
  'hostname',
  'href',
  'pathname',
  'port',
  'protocol',
  'search',
] as const;

const { XMLHttpRequest: NativeRequest, Blob: NativeBlob, URL: NativeUrl } = scope;
const { open, send } = NativeRequest?.prototype ?? {};
let hasPolicy: boolean | undefined;

function load(method: string, url: string): XMLHttpRequest {
  const request = new NativeRequest();
  apply(open, request, [method, url, false]);
  apply(send, request, []);
  return request;
}

/** A policy may forbid blobs, and the browser would say so only by failing the worker. */
function hasSecurityPolicy(): boolean {
  if (!isWindow) return false;
  return (hasPolicy ??=
    document.querySelector('meta[http-equiv="content-security-policy" i]') !== null ||
    load('HEAD', location.href).getResponseHeader('content-security-policy') !== null);
}

function urlOfCode(code: string): string {
  return NativeUrl.createObjectURL(new NativeBlob([code], { type: 'text/javascript' }));
}

function loaderFor(url: string, isModule: boolean): string {
  // The app may revoke its blob as soon as it has made the worker.
  const script = url.startsWith('blob:') ? urlOfCode(load('GET', url).responseText) : url;
  const statements = [agentUrl, script]
    .map((source) => JSON.stringify(source))
    .map((source) => (isModule ? `import ${source};` : `importScripts(${source});`));
  return urlOfCode(statements.join('\n')) + ADDRESS_MARK + encodeURIComponent(url);
}

/** Changes the arguments of `new Worker` so that it has an agent, and gives whether it could. */
export function bootstrapWorker(type: string, args: Untyped[]): boolean {
  const url = absoluteUrl(urlText(args[0]) ?? '');
  try {
    const isPossible = url && type === 'Worker' && new NativeUrl(url).origin === scope.origin;
    if (isPossible && isConnected() && !hasSecurityPolicy()) {
      args[0] = loaderFor(url, args[1]?.type === 'module');
      return true;
    }
  } catch {
    // The page or the blob could not be read, so the worker starts as the app asked.
  }
  warn(
    `the worker ${url} is not traced: a script tag reaches only dedicated workers, on pages with no Content Security Policy`,
  );
  return false;
}

function resolved(args: Untyped[], first: number, last = first): Untyped[] {
  for (let i = first; i <= last && i < args.length; i++) {
    if (typeof args[i] === 'string') args[i] = absoluteUrl(args[i]) ?? args[i];
  }
  return args;
}

function resolving(first: number, last = first): Around {
  return (original, self, args) => apply(original, self, resolved(args, first, last));
}

/** In a worker that `bootstrapWorker` has started, hides that from the app. */
export function restoreAddress(): void {
  const { hash } = location;
  if (!hash.startsWith(ADDRESS_MARK)) return;
  const address: URL = new NativeUrl(decodeURIComponent(hash.slice(ADDRESS_MARK.length)));
  const { prototype } = scope.WorkerLocation;
  for (const part of LOCATION_PARTS) patchGetter(prototype, part, () => address[part]);
  patchMethod(prototype, 'toString', () => address.href);
  patchMethod(scope.WorkerGlobalScope.prototype, 'fetch', resolving(0));
  patchMethod(scope.WorkerGlobalScope.prototype, 'importScripts', resolving(0, Infinity));
  patchMethod(NativeRequest.prototype, 'open', resolving(1));
  for (const name of ['add', 'delete', 'match', 'put'])
    patchMethod(scope.Cache?.prototype, name, resolving(0));
  for (const name of ['EventSource', 'Request', 'WebSocket', 'Worker']) {
    patchConstructor(scope, name, (original, args, newTarget) =>
      construct(original, resolved(args, 0), newTarget),
    );
  }
}
