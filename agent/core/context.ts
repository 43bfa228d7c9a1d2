// What kind of context the agent runs in, and the agent's listeners on its global object.
import { config } from './config';
import { type Callable, getOwnPropertyDescriptor, list, listen, scope, uncurry } from './pristine';

function kindOfScope(): string {
  if (scope.document) return scope.parent === scope ? 'page' : 'frame';
  if (scope.DedicatedWorkerGlobalScope) return 'worker';
  if (scope.SharedWorkerGlobalScope) return 'shared-worker';
  return scope.ServiceWorkerGlobalScope ? 'service-worker' : 'worklet';
}

export const contextKind = kindOfScope();
export const isWindow = contextKind === 'page' || contextKind === 'frame';

/** Nothing warns a worker that it will be terminated, and the process of another site's frame may just end. */
export const mayEndUnannounced =
  !!config.attached || (contextKind !== 'page' && !scope.frameElement);

const openerOf = uncurry(getOwnPropertyDescriptor(scope, 'opener')?.get);

/** The app can replace `parent`, and reading it has a hook. */
export const parentWindow: Window = scope.parent;

export function openerWindow(): Window | null {
  return openerOf(scope);
}

const FIRST = { __proto__: null, capture: true, passive: true };

const listeners = list<() => void>();

/** Listens on the global object, ahead of the app. */
export function listenFirst(type: string, listener: Callable): void {
  listeners.push(() => listen(scope, type, listener, FIRST));
  listen(scope, type, listener, FIRST);
}

/** Opening a document takes all listeners off its window. */
export function restoreListeners(): void {
  listeners.forEach((add) => add());
}
