// What kind of context the agent runs in.
import { scope } from './pristine';

function kindOfScope(): string {
  if (scope.document) return scope.parent === scope ? 'page' : 'frame';
  if (scope.DedicatedWorkerGlobalScope) return 'worker';
  if (scope.SharedWorkerGlobalScope) return 'shared-worker';
  return scope.ServiceWorkerGlobalScope ? 'service-worker' : 'worklet';
}

export const contextKind = kindOfScope();
export const isWindow = contextKind === 'page' || contextKind === 'frame';
