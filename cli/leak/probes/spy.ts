// Watches calls of a built-in for as long as the probes are in.
import { onFinish } from './notes';

// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Untyped = any;

/** Told of a call that has returned. */
export type Spy = (self: Untyped, args: Untyped[], result: Untyped) => void;

/** Follows each call of the method or setter `name` with `spy`, whose failure the app never sees. */
export function spyOn(owner: object | undefined, name: string, spy: Spy): void {
  while (owner && !Object.hasOwn(owner, name)) owner = Object.getPrototypeOf(owner);
  const descriptor = owner && Object.getOwnPropertyDescriptor(owner, name);
  const part = descriptor?.set ? 'set' : 'value';
  if (!descriptor || typeof descriptor[part] !== 'function') return;
  const replacement = new Proxy(descriptor[part], {
    apply(original: Untyped, self: unknown, args: unknown[]): unknown {
      const result = Reflect.apply(original, self, args);
      try {
        spy(self ?? globalThis, args, result);
      } catch {
        // The leak is then explained by its allocations.
      }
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
