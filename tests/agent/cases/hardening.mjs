// Checks like those of transparency.mjs, for apps that inspect, redefine and freeze built-ins.

/* global attempt, harden, sleep */

export const hardeningHelpers = {
  /** As Hardened JavaScript does: an accessor lets promises override what is frozen in their prototype. */
  harden: () => {
    const { value } = Object.getOwnPropertyDescriptor(Promise.prototype, 'constructor');
    Object.defineProperty(Promise.prototype, 'constructor', {
      get: () => value,
      set(own) {
        Object.defineProperty(this, 'constructor', { value: own, enumerable: true });
      },
    });
    const found = new Set([Object, Array, Error, Function, Map, Promise, Reflect, String, WeakMap]);
    for (const object of found) {
      const properties = Object.getOwnPropertyDescriptors(Object.freeze(object));
      const parts = Reflect.ownKeys(properties).flatMap((key) => Object.values(properties[key]));
      for (const part of parts) if (Object(part) === part) found.add(part);
    }
    return [...found].every(Object.isFrozen);
  },
};

export const hardening = {
  'the constructor of promises is a data property, which can be changed, sealed and frozen'() {
    const { prototype } = Promise;
    class Own extends Promise {}
    const look = () =>
      [
        Object.getOwnPropertyDescriptor(prototype, 'constructor'),
        Reflect.getOwnPropertyDescriptor(prototype, 'constructor'),
        Object.getOwnPropertyDescriptors(prototype).constructor,
        { value: (async () => {})().then().constructor, keys: Object.keys(prototype) },
      ].map((property) => ({ ...property, value: property.value.name }));
    const steps = [
      () => 0,
      () => void (prototype.constructor = Own),
      () => Reflect.defineProperty(prototype, 'constructor', { value: Promise, enumerable: true }),
      () =>
        Object.defineProperties(prototype, { constructor: { value: Own }, extra: {} }) ===
        prototype,
      () => 'extra' in Object.seal(prototype),
      () => void (prototype.constructor = Promise),
      () => Object.isFrozen(Object.freeze(prototype)),
      () => void (prototype.constructor = Own),
      () => Object.defineProperty(prototype, 'constructor', { value: Own }),
    ];
    return steps.map((step) => [attempt(step), look()]);
  },
  async 'promises work once the built-ins are hardened'() {
    const isHardened = harden();
    const promise = Promise.resolve(1);
    promise.constructor = Object;
    const { get } = Object.getOwnPropertyDescriptor(Promise.prototype, 'constructor');
    const { n } = await (await fetch('data.json')).json();
    await new Promise((resolve) => setTimeout(() => resolve(performance.mark('hardened:cause'))));
    performance.mark('hardened:effect');
    return [isHardened, Object.keys(promise), await promise, `${get}`, n];
  },
  async 'the constructor of promises can be deleted'() {
    delete Promise.prototype.constructor;
    await sleep(0);
    return Reflect.ownKeys(Promise.prototype).map(String);
  },
};
