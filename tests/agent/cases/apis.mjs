// Causal cases: the relations that are annotated, starting with those in the BCause paper's table.
import { createHash } from 'node:crypto';

/** Accepts WebSockets, greets each, and answers whatever comes by closing. */
export function acceptWebSockets({ server }) {
  server.on('upgrade', (request, socket) => {
    const key = `${request.headers['sec-websocket-key']}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`;
    const accept = createHash('sha1').update(key).digest('base64');
    socket.on('error', () => {}).unref();
    if (request.url !== '/socket') return socket.end('HTTP/1.1 404 Not Found\r\n\r\n');
    socket.write(
      `HTTP/1.1 101 OK\r\nUpgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Accept: ${accept}\r\n\r\n`,
    );
    socket.write(Buffer.from([0x81, 2, 104, 105]));
    socket.once('data', () => socket.end(Buffer.from([0x88, 0])));
  });
}

/** A tenth of a second of silence. */
function silence() {
  const file = Buffer.alloc(44 + 800, 128);
  file.write(
    'RIFF....WAVEfmt \x10\0\0\0\x01\0\x01\0\x40\x1f\0\0\x40\x1f\0\0\x01\0\x08\0data',
    'latin1',
  );
  file.writeUInt32LE(file.length - 8, 4);
  file.writeUInt32LE(800, 40);
  return file;
}

const each = (names, spec) => Object.fromEntries(names.map(spec));

/** Waits, in timers of the event that calls it, for `value` to be set. */
const ready = (value) => `while (!(${value})) await sleep(10)`;

const scroller = `const box = make('div', { innerHTML: '<p style="width:900px;height:900px"></p>' });
  box.style = 'overflow:scroll;width:50px;height:50px'; document.body.append(box); box.onscroll = effect`;
const socketUrl = (path) => `location.origin.replace('http', 'ws') + '/${path}'`;
const fileWriter = `let writer; webkitRequestFileSystem(TEMPORARY, 1e6, ({ root }) =>
  root.getFile('CASE', { create: true }, (entry) => entry.createWriter((made) => listen(writer = made))))`;
const database = `let db; const opening = indexedDB.open('CASE');
  opening.onupgradeneeded = () => opening.result.createObjectStore('s').createIndex('i', 'n').objectStore.put({ n: 1 }, 1);
  opening.onsuccess = () => (db = opening.result);
  const store = () => db.transaction('s', 'readwrite').objectStore('s')`;

export const paper = {
  ...each(['scroll', 'scrollTo', 'scrollBy'], (name) => [
    `element-${name}`,
    { setup: scroller, cause: `box.${name}(0, 40)` },
  ]),
  ...each(['scrollTop', 'scrollLeft'], (name) => [
    `element-${name}`,
    { setup: scroller, cause: `box.${name} = 40` },
  ]),
  ...each(['scroll', 'scrollTo', 'scrollBy'], (name, i) => [
    `window-${name}`,
    {
      html: '<p style="height:2000px"></p>',
      setup: `addEventListener('scroll', () => scrollY >= ${(i + 1) * 100} && effect())`,
      cause: `${name}(0, ${(i + 1) * 100})`,
    },
  ]),
  ...each(['ArrayBuffer', 'BinaryString', 'Text', 'DataURL'], (type) => [
    `read-as-${type}`,
    {
      setup: `const reader = new FileReader(); reader.onloadend = effect`,
      cause: `reader.readAs${type}(new Blob(['x']))`,
    },
  ]),
  'reader-abort': {
    setup: `const reader = new FileReader(); reader.onabort = effect`,
    cause: `reader.readAsText(new Blob(['x'])); reader.abort()`,
  },
  'writer-write': {
    setup: `const listen = () => (writer.onwriteend = effect); ${fileWriter}`,
    cause: `${ready('writer')}; writer.write(new Blob(['x']))`,
  },
  'writer-truncate': {
    setup: `const listen = () => writer.addEventListener('write', effect); ${fileWriter}`,
    cause: `${ready('writer')}; writer.truncate(0)`,
  },
  'writer-abort': {
    setup: `const listen = () => (writer.onabort = effect); ${fileWriter}`,
    cause: `${ready('writer')}; writer.write(new Blob(['x'])); writer.abort()`,
  },
  'focus-selects': {
    setup: `const field = document.body.appendChild(make('p', { contentEditable: true, textContent: 'text' }));
            document.addEventListener('selectionchange', () => document.activeElement === field && effect())`,
    cause: `field.focus({ preventScroll: true })`,
  },
  'iframe-src': {
    files: { 'CASE.html': 'text' },
    setup: `const frame = document.body.appendChild(make('iframe')); frame.onload = effect`,
    cause: `frame.src = 'CASE.html'`,
  },
  'iframe-srcdoc': {
    setup: `const frame = document.body.appendChild(make('iframe'))`,
    cause: `frame.srcdoc = "<script>performance.mark('CASE:frame'); setTimeout(() => parent.EFFECT())<\\/script>"`,
    through: ['frame'],
  },
  'iframe-added': {
    files: { 'CASE.html': `HEAD<script>parent.EFFECT()</script>` },
    setup: `const frame = make('iframe', { src: 'CASE.html' })`,
    cause: `document.body.append(frame)`,
  },
  'image-src': {
    setup: `const image = new Image(); image.onload = effect`,
    cause: `image.src = 'dot.svg?CASE'`,
  },
  'image-error': {
    setup: `const image = new Image(); image.onerror = effect`,
    cause: `image.src = 'missing.png'`,
  },
  'link-href': {
    files: { 'CASE.css': 'p {}' },
    setup: `const link = document.head.appendChild(make('link', { rel: 'stylesheet', onload: effect }))`,
    cause: `link.href = 'CASE.css'`,
  },
  'media-src': {
    files: { 'silence.wav': silence() },
    setup: `const audio = make('audio', { onloadstart: effect })`,
    cause: `audio.src = 'silence.wav'`,
  },
  'media-error': {
    setup: `const video = make('video', { onerror: effect })`,
    cause: `video.src = 'missing.webm'`,
  },
  'script-src': {
    files: { 'CASE.js': 'EFFECT()' },
    setup: `const script = document.head.appendChild(make('script'))`,
    cause: `script.src = 'CASE.js'`,
  },
  'script-load': {
    files: { 'CASE.js': '' },
    setup: `const script = make('script', { onload: effect })`,
    cause: `script.src = 'CASE.js'; setTimeout(() => { mark('added'); document.head.append(script); })`,
    through: ['added'],
  },
  'script-text': {
    setup: `const script = document.head.appendChild(make('script'))`,
    cause: `script.text = "EFFECT()"`,
  },
  'script-text-first': {
    setup: `const script = make('script');
            const id = setInterval(() => script.text && (clearInterval(id), document.head.append(script)), 20)`,
    cause: `script.text = "EFFECT()"`,
  },
  'script-added': {
    setup: `const script = make('script', { text: "EFFECT()" })`,
    cause: `document.head.append(script)`,
  },
  ...each(['open', 'message'], (type) => [
    `socket-${type}`,
    { cause: `new WebSocket(${socketUrl('socket')}).on${type} = effect`, edge: 'trigger' },
  ]),
  'socket-error': { cause: `new WebSocket(${socketUrl('missing')}).onerror = effect` },
  'socket-close': {
    setup: `const socket = new WebSocket(${socketUrl('socket')}); socket.onclose = effect`,
    cause: `${ready('socket.readyState')}; socket.close()`,
  },
  ...each(['load', 'readystatechange'], (type) => [
    `xhr-${type}`,
    {
      setup: `const xhr = new XMLHttpRequest(); xhr.open('GET', 'data.json'); xhr.on${type} = effect`,
      cause: `xhr.send()`,
    },
  ]),
  'xhr-upload': {
    setup: `const xhr = new XMLHttpRequest(); xhr.open('POST', 'data.json'); xhr.upload.onload = effect`,
    cause: `xhr.send('body')`,
  },
  'xhr-timeout': {
    setup: `const xhr = new XMLHttpRequest(); xhr.open('GET', 'data.json?delay=900'); xhr.timeout = 10; xhr.ontimeout = effect`,
    cause: `xhr.send()`,
  },
};

export const others = {
  'second-use-of-xhr': {
    setup: `const xhr = new XMLHttpRequest(); let loads = 0; xhr.onload = () => ++loads === 2 && effect();
            const send = () => { xhr.open('GET', 'data.json'); xhr.send(); }; setTimeout(() => { mark('first'); send(); })`,
    cause: `${ready('loads')}; send()`,
    unrelated: ['first'],
  },
  'event-source': {
    files: {
      CASE: (_, response) =>
        response
          .writeHead(200, { 'content-type': 'text/event-stream' })
          .write('event: own\ndata: x\n\n'),
    },
    cause: `const source = new EventSource('CASE'); source.addEventListener('own', () => { source.close(); effect(); })`,
  },
  'database-open': { cause: `indexedDB.open('CASE').onupgradeneeded = effect` },
  'database-index': {
    setup: database,
    cause: `${ready('db')}; store().index('i').get(1).onsuccess = effect`,
  },
  'database-cursor': {
    setup: database,
    cause: `${ready('db')}; store().openCursor().onsuccess = ({ target }) => target.result ? (mark('row'), target.result.continue()) : effect()`,
    through: ['row'],
  },
  'database-complete': {
    setup: database,
    cause: `${ready('db')}; const items = store(); items.transaction.oncomplete = effect;
            items.get(1).onsuccess = () => { mark('read'); items.put({}, 2); }`,
    through: ['read'],
  },
  // Firefox has fired no popstate when other changes of the history were near, so none are here.
  'history-back': {
    setup: `addEventListener('popstate', ({ state }) => state === 'CASE' && effect())`,
    cause: `history.pushState('CASE', ''); history.pushState(null, ''); await sleep(300); history.back()`,
  },
  'location-hash': {
    setup: `addEventListener('hashchange', ({ newURL }) => newURL.endsWith('#CASE') && effect())`,
    cause: `location.hash = 'CASE'; setTimeout(() => { mark('later'); location.hash = 'later'; })`,
    unrelated: ['later'],
  },
  'media-seek': {
    setup: `const audio = new Audio('silence.wav'); audio.onseeked = effect`,
    cause: `${ready('audio.readyState')}; audio.currentTime = 0.05`,
  },
  'media-volume': {
    setup: `const audio = make('audio', { onvolumechange: effect })`,
    cause: `audio.volume = 0.5`,
  },
  'audio-rendered': {
    setup: `const context = new OfflineAudioContext(1, 128, 8000); context.oncomplete = effect`,
    cause: `context.startRendering()`,
  },
  'details-toggle': {
    setup: `const details = make('details', { ontoggle: effect })`,
    cause: `details.toggleAttribute('open')`,
  },
  'scroll-into-view': {
    setup: scroller,
    cause: `box.firstChild.scrollIntoView({ block: 'end', container: 'nearest' })`,
  },
  'font-loaded': {
    setup: `const font = new FontFace('CASE', 'url(missing.woff)'); font.loaded.catch(effect)`,
    cause: `font.load().catch(() => {})`,
  },
};
