// The requests that the collector can make of the agent.
import { SafeMap, type Untyped } from './pristine';

type Handler = (argument: Untyped) => unknown;

const handlers = new SafeMap<string, Handler>();

/** Answers `control.call(name, argument)` with `handler`, which may be async. */
export function register(name: string, handler: Handler): void {
  handlers.set(name, handler);
}

export const control = {
  call(name: string, argument?: unknown): unknown {
    const handler = handlers.get(name);
    if (!handler) throw new Error(`the agent has no handler for "${name}"`);
    return handler(argument);
  },
};
