// Uses hooked members in awkward ways, and reports all that an app could see of it.
import { canvasOf, once } from './holding.js';
import { start, view } from './shell.js';

function failureOf(run) {
  try {
    return `gave ${run()}`;
  } catch (error) {
    return `${error}`;
  }
}

/** Logs each read of `object`, and each time that it is made a primitive. */
function spied(object, log) {
  return new Proxy(object, {
    get: (target, key) => (log.push(String(key)), target[key]),
    getPrototypeOf: (target) => (log.push('prototype'), Object.getPrototypeOf(target)),
  });
}

// Imports wasi_snapshot_preview1.fd_close of the type (i32) -> i32, and exports it as "close".
const text = (name) => [name.length, ...new TextEncoder().encode(name)];
const section = (id, ...bytes) => [id, bytes.length, ...bytes];
const MODULE = new Uint8Array([
  ...[0, 97, 115, 109, 1, 0, 0, 0],
  ...section(1, 1, 0x60, 1, 0x7f, 1, 0x7f),
  ...section(2, 1, ...text('wasi_snapshot_preview1'), ...text('fd_close'), 0, 0),
  ...section(7, 1, ...text('close'), 0, 0),
]);

const gl = canvasOf(1, 1, 'webgl').getContext('webgl');

const checks = {
  functions() {
    const { loseContext } = gl.getExtension('WEBGL_lose_context');
    const hooked = [gl.texImage2D, URL.createObjectURL, createImageBitmap, VideoFrame, loseContext];
    const isOwnConstructor = WebSocket.prototype.constructor === WebSocket;
    return [isOwnConstructor, ...hooked.map((member) => [member.name, member.length, `${member}`])];
  },
  exceptions: () =>
    [
      () => gl.createTexture.call({}),
      () => gl.texImage2D(1, 2),
      () => gl.deleteTexture({}),
      () => URL.createObjectURL('text'),
      () => URL.revokeObjectURL(Symbol('url')),
      () => URL.revokeObjectURL(),
      () => new WebSocket('nonsense://'),
      () => AudioContext(),
      () => new CSSStyleSheet().insertRule('}'),
    ].map(failureOf),
  conversions() {
    const log = [];
    const number = (value) => spied({ valueOf: () => value }, log);
    gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
    gl.bufferData(number(gl.ARRAY_BUFFER), 8, gl.STATIC_DRAW);
    gl.bufferData(gl.ARRAY_BUFFER, number(8), gl.STATIC_DRAW);
    gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGB, number(1), 1, 0, gl.RGB, gl.UNSIGNED_BYTE, null);
    URL.revokeObjectURL(spied({ toString: () => 'blob:none' }, log));
    const sheet = new CSSStyleSheet();
    sheet.insertRule(spied({ toString: () => 'p {}' }, log), number(0));
    sheet.deleteRule(number(0));
    return log;
  },
  getters() {
    const log = [];
    const spy = { get: () => log.push('read') };
    URL.revokeObjectURL(URL.createObjectURL(Object.defineProperty(new Blob([]), 'size', spy)));
    const image = Object.defineProperty(new ImageData(1, 1), 'width', spy);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, image);
    const bytes = Object.defineProperty(new Uint8Array(1), 'byteLength', spy);
    gl.bufferData(gl.ARRAY_BUFFER, bytes, gl.STATIC_DRAW);
    return log;
  },
  errorsOfWebGl() {
    const [uniformBuffer, texture3d] = [0x8a11, 0x806f];
    const calls = [
      () => gl.bufferData(uniformBuffer, 8, gl.STATIC_DRAW),
      () => gl.generateMipmap(texture3d),
      () => gl.bufferData(gl.ARRAY_BUFFER, -1, gl.STATIC_DRAW),
      () => gl.renderbufferStorage(gl.RENDERBUFFER, gl.RGBA4, 1, 1),
      () => gl.bufferData(gl.ARRAY_BUFFER, 8, gl.STATIC_DRAW),
    ];
    return calls.map((call) => (call(), [gl.getError(), gl.getError()]));
  },
  async unhandledRejection() {
    const promise = createImageBitmap(new Blob(['no image']));
    const event = await once(window, 'unhandledrejection');
    event.preventDefault();
    return event.promise === promise;
  },
  async imports() {
    const log = [];
    const fd_close = (...args) => log.push(args);
    const imports = spied({ wasi_snapshot_preview1: spied({ fd_close }, log) }, log);
    const { module, instance } = await WebAssembly.instantiate(MODULE, imports);
    log.push(instance.exports.close(7));
    const link = (functions) =>
      failureOf(() => new WebAssembly.Instance(module, { wasi_snapshot_preview1: functions }));
    return [
      log,
      link(undefined),
      link({ fd_close: 1 }),
      link({ fd_close: instance.exports.close }),
    ];
  },
};

view(async () => {
  const seen = {};
  for (const [name, check] of Object.entries(checks)) seen[name] = await check();
  await fetch('report', { method: 'POST', body: JSON.stringify(seen) });
});

start();
