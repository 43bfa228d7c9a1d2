// Follows a Wasm call that is suspended on an import's promise, and resumed by the engine.
import { apply, construct, patchConstructor, scope } from '../core/patch';
import { isPromise } from './calls';
import { watch } from './promises';

export function installJspi(): void {
  patchConstructor(scope.WebAssembly, 'Suspending', (original, args, newTarget) => {
    const callback = args[0];
    if (typeof callback === 'function') {
      args[0] = function traced(this: unknown, ...values: unknown[]): unknown {
        const result = apply(callback, this, values);
        if (isPromise(result)) watch(result, traced);
        return result;
      };
    }
    return construct(original, args, newTarget);
  });
}
