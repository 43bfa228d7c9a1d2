// Causal cases: timers, callbacks, observers and promises.

/** Exports run(), which calls the import js.wait and then the import js.done. */
const WAITING_MODULE = `new WebAssembly.Module(new Uint8Array([0,97,115,109,1,0,0,0, 1,4,1,96,0,0,
  2,21,2, 2,106,115,4,119,97,105,116,0,0, 2,106,115,4,100,111,110,101,0,0, 3,2,1,0,
  7,7,1,3,114,117,110,0,2, 10,8,1,6,0,16,0,16,1,11]))`;

const after = `const after = (ms, name, fails) => new Promise((resolve, reject) =>
  setTimeout(() => { mark(name); (fails ? reject : resolve)(); }, ms))`;
const deferred = `let resolve, reject; const promise = new Promise((a, b) => { resolve = a; reject = b; })`;

export const callbacks = {
  'timeout-then-frame': {
    cause: `setTimeout(() => { mark('timer'); requestAnimationFrame(effect); }, 5)`,
    through: ['timer'],
  },
  'third-tick-of-interval': {
    cause: `let n = 0; const id = setInterval(() => ++n < 3 ? mark('tick') : (clearInterval(id), effect()), 3)`,
    unrelated: ['tick'],
  },
  'timeout-with-string': { cause: `setTimeout("EFFECT()", 5)` },
  microtask: { cause: `queueMicrotask(effect)` },
  'async-microtask': { cause: `queueMicrotask(async () => { await 0; await 0; effect(); })` },
  'idle-callback': { cause: `requestIdleCallback(effect, { timeout: 20 })` },
  'posted-task': { cause: `scheduler.postTask(effect)` },
  'canvas-to-blob': { cause: `make('canvas').toBlob(effect)` },
  'lock-granted': { cause: `navigator.locks.request('CASE', effect)` },
  'mutation-observer': {
    setup: `const node = make('p'); new MutationObserver(effect).observe(node, { attributes: true })`,
    cause: `node.id = 'changed'`,
  },
  'resize-observer': {
    setup: `const observer = new ResizeObserver(effect)`,
    cause: `observer.observe(document.documentElement)`,
  },
  'intersection-observer': {
    setup: `const observer = new IntersectionObserver(effect)`,
    cause: `observer.observe(document.body)`,
  },
  'performance-observer': {
    setup: `new PerformanceObserver(effect).observe({ type: 'measure' })`,
    cause: `performance.measure('CASE')`,
  },
  'dispatched-event': {
    setup: `const target = new EventTarget(); target.addEventListener('x', { handleEvent: effect })`,
    cause: `target.dispatchEvent(new Event('x'))`,
  },
  'async-listener': {
    setup: `const target = new EventTarget(); target.addEventListener('x', async () => { await 0; effect(); })`,
    cause: `target.dispatchEvent(new Event('x'))`,
  },
  'not-a-sibling-listener': {
    setup: `const target = new EventTarget(); target.addEventListener('x', () => mark('sibling'))`,
    cause: `target.dispatchEvent(new Event('x')); setTimeout(effect)`,
    unrelated: ['sibling'],
  },
  'listener-registration': {
    setup: `const target = new EventTarget(); const id = setInterval(() => target.dispatchEvent(new Event('x')), 50)`,
    cause: `target.addEventListener('x', () => { clearInterval(id); effect(); })`,
    edge: 'registration',
  },
  'abort-signal': {
    setup: `const controller = new AbortController(); controller.signal.onabort = effect`,
    cause: `controller.abort()`,
  },
  'abort-signal-timeout': {
    setup: `let signal; const id = setInterval(() => signal && (signal.onabort = effect, clearInterval(id)), 20)`,
    cause: `signal = AbortSignal.timeout(400)`,
  },
  'uncaught-error': {
    setup: `addEventListener('error', ({ message }) => /CASE/.test(message) && effect())`,
    cause: `setTimeout(() => { mark('thrower'); throw new Error('CASE'); })`,
    through: ['thrower'],
  },
  'unhandled-rejection': {
    setup: `addEventListener('unhandledrejection', ({ reason }) => reason.message === 'CASE' && effect())`,
    cause: `Promise.reject(new Error('CASE'))`,
  },
};

export const promises = {
  'await-chain': {
    cause: `const reply = await fetch('data.json?delay=10'); mark('reply'); await reply.json(); await 0; effect()`,
    through: ['reply'],
  },
  'return-through-async-callers': {
    setup: `const down = async (n) => { if (n) await down(n - 1); else await sleep(5); }`,
    cause: `await down(20); effect()`,
  },
  'interleaved-fetches': {
    setup: `const rival = () => setTimeout(async () => { await fetch('data.json?delay=20'); mark('rival'); })`,
    cause: `rival(); await fetch('data.json?delay=20'); await sleep(100); effect()`,
    unrelated: ['rival'],
  },
  'rejected-fetch': { cause: `fetch('data.json', { integrity: 'sha256-AAAA' }).catch(effect)` },
  'aborted-fetch': {
    setup: `const controller = new AbortController();
            fetch('CASE', { signal: controller.signal }).catch(effect)`,
    files: { CASE: () => {} },
    cause: `controller.abort()`,
  },
  'long-run-of-awaits': {
    cause: `await sleep(1); for (let i = 0; i < 1000; i++) await null; effect()`,
  },
  'then-settled-elsewhere': { setup: `${deferred}; promise.then(effect)`, cause: `resolve()` },
  'catch-settled-elsewhere': {
    setup: `${deferred}; promise.then(() => {}).catch(effect)`,
    cause: `reject()`,
  },
  'await-settled-elsewhere': {
    setup: `${deferred}; (async () => { await promise; await 0; effect(); })()`,
    cause: `resolve()`,
  },
  'waiter-is-a-cause-too': {
    setup: `${deferred}; let waits; const id = setInterval(() => waits && (clearInterval(id), mark('settler'), resolve()), 20)`,
    cause: `waits = true; await promise; effect()`,
    through: ['settler'],
    trigger: 'settler',
  },
  'not-the-other-waiter': {
    setup: `${deferred}; (async () => { await promise; await 0; mark('other'); await 0; await 0; })();
            (async () => { await promise; await 0; await 0; effect(); })()`,
    cause: `resolve()`,
    unrelated: ['other'],
  },
  'settler-goes-on-alone': {
    setup: `${deferred}; promise.then(() => mark('waiter'))`,
    cause: `resolve(); await 0; await 0; setTimeout(effect)`,
    unrelated: ['waiter'],
  },
  'promise-of-a-subclass': {
    setup: `class Own extends Promise {}; let resolve; new Own((r) => (resolve = r)).then(() => setTimeout(effect))`,
    cause: `resolve()`,
  },
  all: {
    setup: after,
    cause: `await Promise.all([after(1, 'a'), after(20, 'b'), fetch('data.json').then(() => mark('c'))]); effect()`,
    through: ['a', 'b', 'c'],
    edge: 'join',
  },
  'all-rejected': {
    setup: after,
    cause: `Promise.all([after(1, 'a'), after(20, 'b', true)]).catch(effect)`,
    through: ['b'],
    unrelated: ['a'],
  },
  'all-settled': {
    setup: after,
    cause: `Promise.allSettled([after(1, 'a', true), after(20, 'b')]).then(effect)`,
    through: ['a', 'b'],
    edge: 'join',
  },
  any: {
    setup: after,
    cause: `await Promise.any([after(1, 'a', true), after(10, 'b'), after(20, 'c')]); await sleep(40); effect()`,
    through: ['b'],
    unrelated: ['a', 'c'],
  },
  race: {
    setup: after,
    cause: `const race = Promise.race([after(1, 'a'), after(10, 'b')]); await sleep(40); await race; effect()`,
    through: ['a'],
    unrelated: ['b'],
  },
  'promise-attribute': {
    setup: `const animation = make('p').animate([], 30); animation.pause(); animation.finished.then(effect)`,
    cause: `animation.finish()`,
  },
  'stream-read': {
    setup: `let source; new ReadableStream({ start: (c) => void (source = c) }).getReader().read().then(effect)`,
    cause: `source.enqueue(1)`,
  },
  'stream-pull': {
    setup: `const reader = new ReadableStream({ pull: effect }, { highWaterMark: 0 }).getReader()`,
    cause: `reader.read()`,
  },
  'stream-pipe': {
    setup: `const { readable, writable } = new TransformStream();
            readable.pipeThrough(new TextEncoderStream()).pipeTo(new WritableStream({ write: effect }))`,
    cause: `writable.getWriter().write('text')`,
  },
  'async-iterator': {
    cause: `for await (const chunk of (await fetch('data.json')).body) mark('chunk'); effect()`,
    through: ['chunk'],
  },
  'wasm-suspends-with-jspi': {
    setup: `${deferred}; const js = { wait: new WebAssembly.Suspending(() => promise), done: effect };
            const { exports } = new WebAssembly.Instance(${WAITING_MODULE}, { js });
            let began; const id = setInterval(() => began && (clearInterval(id), mark('settler'), resolve()), 20)`,
    cause: `began = true; WebAssembly.promising(exports.run)()`,
    through: ['settler'],
    trigger: 'settler',
  },
  'wasm-suspends-on-fetch': {
    setup: `const js = { wait: new WebAssembly.Suspending(() => fetch('data.json')), done: effect };
            const { exports } = new WebAssembly.Instance(${WAITING_MODULE}, { js })`,
    cause: `WebAssembly.promising(exports.run)()`,
  },
  // Asyncify returns from the export at once, and calls it again from a callback to resume.
  'wasm-is-rewound': {
    setup: `let rewinding = false;
            const wait = () => rewinding || sleep(5).then(() => { rewinding = true; exports.run(); });
            const js = { wait, done: () => rewinding && effect() };
            const { exports } = new WebAssembly.Instance(${WAITING_MODULE}, { js })`,
    cause: `exports.run()`,
  },
};
