// Checks like those of transparency.mjs, for what reflection and error stacks show of built-ins.

/* global sleep, next, frameNames, attempt */

export const builtIns = {
  'functions keep their names, lengths and sources'() {
    const { get, set } = Object.getOwnPropertyDescriptor(HTMLElement.prototype, 'onclick');
    const functions = [
      setTimeout,
      fetch,
      postMessage,
      addEventListener,
      performance.mark,
      get,
      set,
    ];
    functions.push(Worker, Error, Promise.all, MutationObserver, Function.prototype.toString);
    return functions.map((f) => [f.name, f.length, `${f}`, Object.getOwnPropertyNames(f).sort()]);
  },
  'properties keep their order and attributes'() {
    const shape = (object) =>
      Object.entries(Object.getOwnPropertyDescriptors(object)).map(
        ([name, { enumerable, configurable, writable }]) => [
          name,
          enumerable,
          configurable,
          writable,
        ],
      );
    const { values, [Symbol.asyncIterator]: iterator } = ReadableStream.prototype;
    const own = [Element.prototype, XMLHttpRequest.prototype, Error, WebSocket].map(shape);
    return [own, Object.keys(window), values === iterator];
  },
  'classes can be extended'() {
    const samples = [
      [Worker, 'echo.js'],
      [MutationObserver, () => {}],
      [ReadableStream],
      [Error],
      [TypeError],
      [Audio],
    ];
    return samples.map(([Base, ...args]) => {
      class Own extends Base {}
      const [own, plain] = [new Own(...args), new Base(...args)];
      return [
        own instanceof Own,
        own instanceof Base,
        plain.constructor === Base,
        Object.getPrototypeOf(Base) === Error,
      ];
    });
  },
  'misuse throws the same errors'() {
    const { port1 } = new MessageChannel();
    return [
      () => new setTimeout(),
      () => setTimeout(),
      () => Worker('echo.js'),
      () => new MutationObserver(5),
      () => port1.postMessage(),
      () => port1.postMessage(Symbol('x')),
      () => document.body.appendChild({}),
      () => document.body.appendChild.call(null, document.body),
      () => document.body.setAttribute(),
      () => addEventListener.call({}, 'x', () => {}),
      () => HTMLElement.prototype.onclick,
      () => (HTMLElement.prototype.onclick = () => {}),
      () => Atomics.notify(null),
      () => Promise.all.call(5),
      () => Object.create(Promise.prototype).then(),
    ].map((action) => /^\w*Error/.exec(attempt(action))?.[0]);
  },
  async 'error stacks have only the frames of the app'() {
    const stacks = [];
    const take = () => stacks.push(frameNames(new Error('here')));
    const deep = (depth) => (depth > 0 ? deep(depth - 1) : document.body.click());
    document.body.onclick = take;
    deep(0);
    deep(20);
    Promise.resolve().then(take);
    setTimeout(take);
    await sleep(20);
    try {
      document.body.appendChild(null);
    } catch (error) {
      stacks.push(frameNames(error));
    }
    return stacks.map((stack) => stack.split('\n').filter((line) => !/async|\*/.test(line)));
  },
  async 'error stacks have their async callers'() {
    const inner = async () => {
      await sleep(1);
      await fetch('data.json');
      return frameNames(new Error('late'));
    };
    const middle = async () => await inner();
    const outer = async () => await middle();
    return (await outer()).split('\n').slice(0, 4);
  },
  'a stack starts with the message that its error was made with'() {
    class Own extends Error {
      name = 'Own';
    }
    const changed = [new Error('made'), new TypeError('made'), new Own('made')];
    for (const error of changed) error.message = 'changed';
    const holder = { name: 'Holder', message: 'made' };
    Error.captureStackTrace(holder);
    holder.message = 'changed';
    return [...changed, holder, new Error()].map((error) => frameNames(error).split('\n')[0]);
  },
  async 'the settings of Error are the app’s own'() {
    const before = [
      Error.stackTraceLimit,
      typeof Error.prepareStackTrace,
      'prepareStackTrace' in Error,
    ];
    let calls = 0;
    Error.stackTraceLimit = 2;
    Error.prepareStackTrace = (_, sites) => (calls++, sites.map((site) => site.getFunctionName()));
    const stack = await new Promise((resolve) =>
      setTimeout(function timer() {
        resolve(new TypeError().stack);
      }),
    );
    delete Error.prepareStackTrace;
    return [before, Array.isArray(stack) && stack, calls, typeof new Error().stack];
  },
  async 'the app can overflow its stack, and clear every timer'() {
    const target = new EventTarget();
    let depth = 0;
    const descend = () => {
      try {
        descend();
      } catch (error) {
        if (depth++ > 300) return;
        target.addEventListener(`type ${depth}`, descend);
        throw error;
      }
    };
    descend();
    for (let id = setTimeout(() => {}); id > 0; id--) clearTimeout(id);
    await sleep(1);
    return depth > 300;
  },
  async 'the app can wrap built-ins'() {
    const log = [];
    const wrap = (owner, name) => {
      const original = owner[name];
      owner[name] = function (...args) {
        log.push(name);
        return Reflect.apply(original, this, args);
      };
    };
    const owners = [
      Array,
      Map,
      WeakMap,
      Set,
      String,
      RegExp,
      Promise,
      Function,
      EventTarget,
      Uint8Array.__proto__,
    ];
    const { ownKeys, getOwnPropertyDescriptor } = Reflect;
    const methods = [
      ...owners.map((type) => type.prototype),
      Object,
      JSON,
      Math,
      Performance.prototype,
    ].flatMap((owner) =>
      ownKeys(owner)
        .filter(
          (name) =>
            name !== 'constructor' &&
            typeof getOwnPropertyDescriptor(owner, name).value === 'function',
        )
        .map((name) => [owner, name]),
    );
    const { push } = Array.prototype;
    const emptyModule = new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0]);
    log.push = (name) => Reflect.apply(push, log, [name]);
    const saved = methods.map(([owner, name]) => owner[name]);
    for (let i = 0; i < methods.length; i++)
      if (methods[i][1] !== Symbol.hasInstance) wrap(methods[i][0], methods[i][1]);
    const { port1, port2 } = new MessageChannel();
    port1.postMessage(0);
    await next((port2.start(), port2), 'message');
    await (await fetch('data.json')).json();
    document.body.innerHTML = '<img src="dot.svg" onclick="0">';
    document.body.firstChild.click();
    document.body.append(Object.assign(document.createElement('script'), { text: '0' }));
    await WebAssembly.instantiate(emptyModule);
    performance.mark('wrapped');
    await sleep(100);
    for (let i = 0; i < methods.length; i++) Reflect.set(methods[i][0], methods[i][1], saved[i]);
    return [...log].map(String);
  },
  async 'the agent runs no accessor that the app has put on a prototype'() {
    const used = new Set();
    const spyOn = (owner, key, { get, set } = {}) =>
      Object.defineProperty(owner, key, {
        configurable: true,
        get() {
          used.add(String(key));
          return get?.call(this);
        },
        set(value) {
          used.add(`${String(key)}=`);
          if (set) set.call(this, value);
          else Object.defineProperty(this, key, { value, writable: true, configurable: true });
        },
      });
    const types = [Event, ErrorEvent, PromiseRejectionEvent, HTMLElement, Uint8Array.__proto__];
    for (const owner of [Array, ...types.map((type) => type.prototype)]) {
      for (const key of Reflect.ownKeys(owner)) {
        const property = Object.getOwnPropertyDescriptor(owner, key);
        if (property.get && property.configurable) spyOn(owner, key, property);
      }
    }
    const keys = [0, 2, 3, 'label', 'start', 'kind', 'promise', 'callbacks', 'heap', 'options'];
    const module = new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0]);
    const button = document.createElement('button');
    for (const key of keys) spyOn(Object.prototype, key);
    button.setAttribute('onclick', 'window.clicked = true');
    button.click();
    new WebAssembly.Instance(new WebAssembly.Module(module));
    await Promise.race([sleep(1), WebAssembly.instantiate(module)]);
    setTimeout(() => document.body.appendChild(document));
    await next(window, 'error');
    setTimeout(() => void Promise.reject(new Error()));
    await next(window, 'unhandledrejection');
    await sleep(100);
    for (const key of keys) delete Object.prototype[key];
    return [[...used].sort(), window.clicked];
  },
  async 'the app can replace, pollute and freeze built-ins'() {
    const later = setTimeout;
    for (const type of [Error, Promise, Promise.prototype, Function.prototype]) Object.freeze(type);
    const NativePromise = Promise;
    Object.assign(window, {
      Promise: null,
      Map: null,
      WeakMap: null,
      setTimeout: null,
      Uint8Array: null,
    });
    Object.assign(Object.prototype, { get: 1, apply: 1, click: 1 });
    const clicked = await new NativePromise((resolve) => {
      document.body.onclick = () =>
        later(() => resolve(frameNames(new Error()).includes('checks.js')));
      document.body.click();
    });
    const { n } = await (await fetch('data.json')).json();
    for (const name of ['get', 'apply', 'click']) delete Object.prototype[name];
    return [clicked, n];
  },
};
