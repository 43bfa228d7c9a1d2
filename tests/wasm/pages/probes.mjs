// Uses of the WebAssembly API. Each gives what it saw, which must not depend on the agent.
const W = WebAssembly;
const load = async (name) => (await fetch(`/${name}.wasm`)).bytes();
const [app, start, strings] = await Promise.all(['app', 'start', 'strings'].map(load));
const env = (log = (value) => value) => ({ env: { log } });
const typed = (body, type = 'application/wasm', status = 200) =>
  new Response(body, { status, headers: { 'content-type': type } });

/** The ways to an instance, from bytes, an import object and compile options. */
const WAYS = {
  constructors: (bytes, imports, options) => new W.Instance(new W.Module(bytes, options), imports),
  compile: async (bytes, imports, options) =>
    W.instantiate(await W.compile(bytes, options), imports),
  instantiate: async (...args) => (await W.instantiate(...args)).instance,
  compileStreaming: async (bytes, imports, options) =>
    new W.Instance(await W.compileStreaming(typed(bytes), options), imports),
  instantiateStreaming: async (bytes, ...rest) =>
    (await W.instantiateStreaming(typed(bytes), ...rest)).instance,
  cloned: (bytes, imports, options) =>
    new W.Instance(structuredClone(new W.Module(bytes, options)), imports),
};

async function outcome(run) {
  let pending;
  try {
    pending = run();
  } catch (error) {
    return `throws ${error.constructor.name}: ${error.message}`;
  }
  try {
    return (await pending) ?? 'nothing';
  } catch (error) {
    return `rejects with ${error?.constructor.name}: ${error?.message}`;
  }
}

async function each(items, run) {
  const seen = {};
  for (const [name, item] of Object.entries(items)) seen[name] = await outcome(() => run(item));
  return seen;
}

const eachWay = (args, look = () => 'an instance') =>
  each(WAYS, async (way) => look((await way(...args)).exports));

function shapeOf(object) {
  return Reflect.ownKeys(object).map((key) => {
    const { value, get, ...flags } = Object.getOwnPropertyDescriptor(object, key);
    const code = typeof value === 'function' ? value : get;
    return [String(key), flags, code && [code.name, code.length, `${code}`]];
  });
}

const wasmLines = (error) => error.stack.split('\n').filter((line) => line.includes('wasm'));

export default {
  // This is first, since V8 keeps the URL under which it first compiled some bytes.
  'stacks show the frames and offsets of the original': async () => {
    const lines = [];
    const imports = env(() => lines.push(wasmLines(new Error())));
    const { instance } = await W.instantiateStreaming(fetch('/app.wasm'), imports);
    return [await Promise.try(instance.exports.crash).catch(wasmLines), lines];
  },

  'the namespace has the same shape': () =>
    [W, W.Module, W.Instance, W.Instance.prototype, W.Module.prototype].map((object) =>
      shapeOf(object).sort(),
    ),

  'exports have the same names, order and identity': () =>
    eachWay([app, env()], (exports) => ({
      shape: shapeOf(exports),
      frozen: Object.isFrozen(exports),
      prototype: Object.getPrototypeOf(exports),
      same: [exports.plus, exports.table.get(0)].map((other) => other === exports.add),
      unexported: exports.table.get(1).name,
      results: [exports.add(2, 3), exports.outer(), exports.count.value, exports.table.length],
    })),

  'an import is itself in a table, except in replay mode': () =>
    eachWay([app, env()], ({ table, log }) => [table.get(2) === log, log.name]),

  'reflection shows the module as it was written': async () => {
    const result = await W.instantiateStreaming(fetch('/app.wasm'), env());
    const { module, instance } = result;
    const sections = (name) =>
      W.Module.customSections(module, name).map((data) => [...new Uint8Array(data)]);
    const facts = [
      instance.exports === instance.exports,
      `${module}`,
      `${instance}`,
      instance.constructor === W.Instance,
    ];
    return [
      shapeOf(result),
      W.Module.imports(module),
      W.Module.exports(module),
      sections('note'),
      sections('name'),
      facts,
    ];
  },

  'exports are real Wasm functions': () =>
    eachWay([app, env()], (exports) => {
      const table = new W.Table({ element: 'anyfunc', initial: 1 });
      table.set(0, exports.outer);
      const linked = WAYS.constructors(app, env(exports.log)).exports;
      return outcome(() => [linked.log === exports.log, WAYS.constructors(app, env(exports.add))]);
    }),

  'subclasses work': () => {
    class Compiled extends W.Module {}
    class Running extends W.Instance {}
    const module = new Compiled(app);
    const instance = new Running(module, env());
    return [module instanceof Compiled, instance instanceof Running, instance.exports.add(1, 1)];
  },

  'every kind of buffer is taken or refused alike': () => {
    const padded = new Uint8Array([1, 2, 3, ...app, 4]);
    const shared = new Uint8Array(new SharedArrayBuffer(app.length));
    shared.set(app);
    const detached = app.slice();
    detached.buffer.transfer();
    const buffers = {
      buffer: app.slice().buffer,
      part: padded.subarray(3, -1),
      view: new DataView(app.slice().buffer),
      shared,
      sharedBuffer: shared.buffer,
      detached,
      empty: new ArrayBuffer(0),
      array: [...app],
      nothing: undefined,
    };
    return each(buffers, (buffer) => eachWay([buffer, env()]));
  },

  'bytes and imports are read when the engine would read them': async () => {
    const bytes = app.slice();
    const compiling = W.compile(bytes);
    bytes.fill(0);
    const reads = [];
    const watched = (target) =>
      new Proxy(target, { get: (_, key) => (reads.push(key), target[key]) });
    const instantiating = W.instantiate(await compiling, watched({ env: watched(env().env) }));
    reads.push('returned');
    await instantiating;
    return reads;
  },

  'a malformed or invalid module gets the error of the engine': async () => {
    const [invalid, untyped] = await Promise.all(['invalid', 'untyped'].map(load));
    const modules = {
      invalid,
      untyped,
      cut: app.subarray(0, 90),
      cutCustom: app.subarray(0, -1),
      text: new TextEncoder().encode('<html>'),
    };
    return each(modules, (bytes) => eachWay([bytes, env()]));
  },

  'a failure to link gets the error of the engine': () =>
    each({ none: undefined, number: 5, null: null, empty: {}, wrong: env(3) }, (imports) =>
      eachWay([app, imports]),
    ),

  'wrong calls get the error of the engine': async () => {
    const used = typed(app);
    await used.arrayBuffer();
    const sources = {
      type: () => typed(app, 'text/html'),
      parameter: () => typed(app, 'application/wasm; charset=utf-8'),
      capitals: () => typed(app, 'Application/WASM'),
      status: () => typed(app, undefined, 404),
      noBody: () => typed(null),
      used: () => used,
      bytes: () => app,
      rejected: () => Promise.reject(new RangeError('no')),
      broken: () =>
        typed(new ReadableStream({ pull: (stream) => stream.error(new RangeError('lost')) })),
    };
    const names = [
      'compile',
      'compileStreaming',
      'instantiate',
      'instantiateStreaming',
      'Module',
      'Instance',
    ];
    return [
      await each(sources, (source) => W.compileStreaming(source()).then(String)),
      await each(names, (name) => W[name]()),
      await each(names, (name) => new W[name]({})),
      await outcome(() => W.Instance.prototype.exports),
      await outcome(() => W.instantiate(new W.Module(app), env()).then(String)),
    ];
  },

  'a start function runs once, and its trap is the error': async () => {
    const seen = [];
    return [
      await eachWay([start, env((value) => void seen.push(value))]),
      seen,
      await eachWay([start, env()]),
    ];
  },

  'compile options and string builtins apply': async () => {
    const options = { builtins: ['js-string'], importedStringConstants: 'text' };
    const polyfill = { 'wasm:js-string': { length: () => -1 }, text: { hello: '' } };
    const size = (exports) => exports.size();
    const odd = {
      set: { ...options, builtins: new Set(options.builtins) },
      number: 5,
      unreadable: {
        get builtins() {
          throw new RangeError('no');
        },
      },
    };
    return [
      await eachWay([strings, polyfill], size),
      await eachWay([strings, polyfill, options], size),
      await eachWay([strings, undefined, options], size),
      await each(odd, (other) => eachWay([strings, polyfill, other], size)),
      W.Module.imports(new W.Module(strings, options)),
    ];
  },

  'traps, exceptions and overflows reach the caller': () =>
    eachWay([app, env()], async (exports) => {
      const thrown = await Promise.try(exports.raise).catch((error) =>
        error.getArg(exports.oops, 0),
      );
      return [
        thrown,
        await outcome(exports.crash),
        await outcome(exports.forever),
        exports.add(1, 2),
      ];
    }),

  'a suspending import suspends a promising export': () =>
    W.Suspending
      ? eachWay(
          [
            app,
            env(
              new W.Suspending((value) => new Promise((done) => setTimeout(done, 0, value + 20))),
            ),
          ],
          ({ outer }) => Promise.all([W.promising(outer)(), W.promising(outer)(), outcome(outer)]),
        )
      : 'this engine has no JSPI',

  'large modules meet the same limits': () => {
    const withPadding = (size) => {
      const bytes = new Uint8Array(app.length + 5 + size);
      bytes.set([...app, 0, size | 128, (size >> 7) | 128, (size >> 14) | 128, size >> 21]);
      return bytes;
    };
    const ways = [WAYS.constructors, WAYS.compile, WAYS.instantiate, WAYS.compileStreaming];
    const run = (bytes) => each(ways, async (way) => (await way(bytes, env())).exports.add(1, 2));
    return each([withPadding(5 << 20), withPadding(9 << 20)], run);
  },
};
