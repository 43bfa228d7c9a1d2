// Checks like those of transparency.mjs, for what an error reporter learns of a trap in Wasm.

/* global next, frameNames, loadTrap */

export const trapHelpers = {
  /** `size` pads the module, and gives it a URL of its own. Gives a function that traps. */
  loadTrap: async (way, size) => {
    const response = fetch(`trap.wasm?${size}`);
    const imports = { env: { zero: () => 0 } };
    const { instance } = await (way === 'streamed'
      ? WebAssembly.instantiateStreaming(response, imports)
      : WebAssembly.instantiate(await (await response).arrayBuffer(), imports));
    return instance.exports.outer;
  },
};

export const TRAP_MODULE = `(module $app
  (import "env" "zero" (func $zero (result i32)))
  (func $divide (result i32) (i32.div_s (i32.const 1) (call $zero)))
  (func $outer (export "outer") (result i32) (i32.add (call $zero) (call $divide))))`;

export const TRAP_WORKER = `const loadTrap = ${trapHelpers.loadTrap};
onmessage = async ({ data: [depth, ...module] }) => {
  if (depth > 0) return new Worker('trap.js').postMessage([depth - 1, ...module]);
  onerror = (_, ...place) => void postMessage(place.slice(0, 3));
  setTimeout(await loadTrap(...module));
};`;

export const streamedTraps = {
  async 'a trap in a streamed module is reported at its own place'() {
    const handled = new Promise((resolve) => (onerror = (...args) => (resolve(args), true)));
    setTimeout(await loadTrap('streamed', 1));
    const { filename, lineno, colno } = await next(window, 'error');
    const places = [filename, lineno, colno, ...(await handled).slice(1, 4)];
    return places.join().replaceAll(location.origin, '');
  },
};

export const traps = {
  async 'a module that is compiled from bytes keeps its name, whatever its size'() {
    const reports = [];
    const sizes = Array.from({ length: 13 }, (_, i) => 10 + 4 * i);
    for (const size of [...sizes, 16200, 20000]) {
      setTimeout(await loadTrap('bytes', size));
      const { filename, lineno, colno, error } = await next(window, 'error');
      reports.push([filename, lineno, colno, frameNames(error)]);
    }
    return reports;
  },
  async 'call sites in Wasm are those of the original module'() {
    const describe = (site) =>
      Object.getOwnPropertyNames(Object.getPrototypeOf(site))
        .filter((method) => method !== 'constructor')
        .map((method) => `${method}: ${site[method]()}`.replace(location.origin, ''));
    const modules = [await loadTrap('streamed', 2), await loadTrap('bytes', 3)];
    Error.prepareStackTrace = (_, sites) => sites.slice(0, 2).map(describe);
    return Promise.all(modules.map((trap) => Promise.try(trap).catch(({ stack }) => stack)));
  },
  async 'a rejection by a trap has the original stack, even once Error is frozen'() {
    Object.freeze(Error);
    Promise.resolve().then(await loadTrap('bytes', 4));
    return frameNames((await next(window, 'unhandledrejection')).reason);
  },
  async 'a trap in a worker is reported at its own place in each owner'() {
    const reports = [];
    const place = ({ filename, lineno, colno }) => [filename, lineno, colno];
    for (const message of [
      [0, 'streamed', 5],
      [0, 'bytes', 6],
      [1, 'bytes', 7],
    ]) {
      const worker = new Worker('trap.js');
      worker.postMessage(message);
      const seen = [next(worker, 'error').then(place), next(window, 'error').then(place)];
      if (message[0] === 0) seen.push(next(worker, 'message').then(({ data }) => data));
      reports.push((await Promise.all(seen)).join().replaceAll(location.origin, ''));
    }
    return reports;
  },
  async 'an error of a built-in keeps its place when the app formats stacks'() {
    Error.prepareStackTrace = () => '';
    setTimeout(() => document.body.appendChild(document));
    const { filename, lineno, colno } = await next(window, 'error');
    return [filename.replace(location.origin, ''), lineno, colno];
  },
  'a stack keeps the depth that it was taken with'() {
    const deep = (depth) => (depth > 0 ? deep(depth - 1) : new Error());
    Error.stackTraceLimit = 30;
    const error = deep(50);
    Error.stackTraceLimit = 10;
    return frameNames(error);
  },
};
