// Watches calls of a built-in for as long as the probes are in.
import { onFinish } from './notes';

// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Untyped = any;

export type Spy = (self: Untyped, args: Untyped[], result?: Untyped) => void;

function tell(spy: Spy | undefined, self: unknown, args: unknown[], result?: unknown): void {
  try {
    spy?.(self ?? globalThis, args, result);
  } catch {
    // The app must not see it. The leak is then explained by its allocations.
  }
}

/** Tells `after` of each call of the method or setter `name` that returns. */
export function spyOn(owner: object | undefined, name: string, after: Spy, before?: Spy): void {
  while (owner && !Object.hasOwn(owner, name)) owner = Object.getPrototypeOf(owner);
  const descriptor = owner && Object.getOwnPropertyDescriptor(owner, name);
  const part = descriptor?.set ? 'set' : 'value';
  if (!descriptor || typeof descriptor[part] !== 'function') return;
  const replacement = new Proxy(descriptor[part], {
    apply(original: Untyped, self: unknown, args: unknown[]): unknown {
      tell(before, self, args);
      const result = Reflect.apply(original, self, args);
      tell(after, self, args, result);
      return result;
    },
  });
  if (Reflect.defineProperty(owner!, name, { ...descriptor, [part]: replacement })) {
    onFinish(() => Reflect.defineProperty(owner!, name, descriptor));
  }
}

export function prototypeOf(className: string): object | undefined {
  return (globalThis as Untyped)[className]?.prototype;
}
