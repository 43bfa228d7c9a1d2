// Causal cases: frames, workers, messages and navigations.

const hears = `addEventListener('message', ({ data }) => data === 'CASE' && effect())`;
const addFrame = (src) => `document.body.appendChild(make('iframe', { src: '${src}' }))`;
const greeter = (to) =>
  `HEAD<script>performance.mark('CASE:frame'); ${to}.postMessage('CASE', '*')</script>`;
const echoFrame = `HEAD<script>
  setInterval(() => performance.mark('decoy'), 20);
  onmessage = ({ data, source }) => setTimeout(() => { performance.mark('CASE:frame'); source.postMessage(data, '*'); });
</script>`;

const frameCases = (name, site) => ({
  [`${name}-frame-starts`]: {
    files: { 'CASE.html': greeter('parent') },
    setup: hears,
    cause: addFrame(`${site}CASE.html`),
    through: ['frame'],
  },
  [`${name}-frame-only-posts`]: {
    files: { 'CASE.html': `HEAD<script>parent.postMessage('CASE', '*')</script>` },
    setup: hears,
    cause: `document.body.insertAdjacentHTML('beforeend', '<iframe src="${site}CASE.html"></iframe>')`,
  },
  [`${name}-frame-posts-to-top`]: {
    files: { 'CASE.html': `HEAD<script>top.postMessage('CASE', '*')</script>` },
    setup: hears,
    cause: addFrame(`${site}CASE.html`),
  },
  [`${name}-frame-echoes`]: {
    files: { 'CASE.html': echoFrame },
    setup: `${hears}; const frame = ${addFrame(`${site}CASE.html`)}; const other = frame.contentWindow;
            addEventListener('message', ({ data }) => data === 'CASE' && setTimeout(() => frame.remove(), 200))`,
    cause: `other.postMessage('CASE', '*')`,
    through: ['frame'],
  },
  [`${name}-frame-navigates`]: {
    files: {
      'CASE.html': `HEAD<script>onmessage = () => { performance.mark('CASE:leaves'); location = 'CASE-next.html'; }</script>`,
      'CASE-next.html': greeter('top'),
    },
    setup: `${hears}; const frame = ${addFrame(`${site}CASE.html`)}`,
    cause: `frame.contentWindow.postMessage(0, '*')`,
    through: ['leaves', 'frame'],
  },
});

export const sameSiteFrames = {
  ...frameCases('same-site', ''),
  'message-to-self': { setup: hears, cause: `postMessage('CASE')` },
  'message-after-lost-ones': {
    setup: `${hears}; setTimeout(() => { mark('lost'); postMessage('CASE', 'http://other.invalid'); })`,
    cause: `postMessage('CASE', '*')`,
    unrelated: ['lost'],
  },
  'call-into-frame': {
    files: {
      'CASE.html': `HEAD<script>later = (f) => setTimeout(() => { performance.mark('CASE:frame'); f(); })</script>`,
    },
    setup: `const frame = ${addFrame('CASE.html')}`,
    cause: `frame.contentWindow.later(effect)`,
    through: ['frame'],
  },
};

export const otherFrames = {
  ...frameCases('cross-site', 'OTHER_SITE/'),
  'frame-is-sent-elsewhere': {
    files: { 'CASE.html': greeter('parent') },
    setup: `${hears}; const frame = document.body.appendChild(make('iframe'))`,
    cause: `frame.contentWindow.location = 'CASE.html'`,
    through: ['frame'],
  },
  'form-is-submitted': {
    files: { 'CASE.html': greeter('parent') },
    html: `<iframe name="CASE"></iframe><form id="CASE" action="CASE.html" target="CASE" method="post"><input name="q"></form>`,
    setup: hears,
    cause: `document.getElementById('CASE').submit()`,
    through: ['frame'],
  },
  'frame-in-frame': {
    files: {
      'CASE.html': `<iframe src="CASE-inner.html"></iframe>`,
      'CASE-inner.html': greeter('top'),
    },
    setup: hears,
    cause: addFrame('OTHER_SITE/CASE.html'),
    through: ['frame'],
  },
  'sandboxed-frame': {
    setup: hears,
    cause: `document.body.append(make('iframe', { sandbox: 'allow-scripts', srcdoc: "${greeter('parent').replace('</', '<\\/')}" }))`,
    through: ['frame'],
  },
  'opened-window': {
    files: { 'CASE.html': greeter('opener') },
    setup: `let popup; addEventListener('message', ({ data }) => data === 'CASE' && (popup.close(), effect()))`,
    cause: `popup = open('CASE.html')`,
    through: ['frame'],
  },
};

const inWorker = `performance.mark('CASE:worker')`;
const echo = `setInterval(() => performance.mark('decoy'), 50);
  onmessage = ({ data }) => setTimeout(() => { ${inWorker}; postMessage(data); })`;
const ends = `worker.onmessage = () => { worker.terminate(); effect(); }`;

export const workers = {
  'worker-starts': {
    files: { 'CASE.js': `${inWorker}; postMessage(0)` },
    cause: `const worker = new Worker('CASE.js'); ${ends}`,
    through: ['worker'],
  },
  'worker-echoes': {
    files: { 'CASE.js': echo },
    setup: `const worker = new Worker('CASE.js'); ${ends}`,
    cause: `worker.postMessage({})`,
    through: ['worker'],
  },
  'module-worker': {
    files: { 'CASE.js': `import './CASE-part.js';`, 'CASE-part.js': echo },
    setup: `const worker = new Worker('CASE.js', { type: 'module' }); ${ends}`,
    cause: `worker.postMessage(0)`,
    through: ['worker'],
  },
  'blob-worker': {
    setup: `const worker = new Worker(URL.createObjectURL(new Blob([\`${echo}\`]))); ${ends}`,
    cause: `const buffer = new ArrayBuffer(8); worker.postMessage(buffer, [buffer])`,
    through: ['worker'],
  },
  'nested-worker': {
    files: {
      'CASE.js': `onmessage = () => { const inner = new Worker('CASE-inner.js'); inner.onmessage = () => postMessage(0); inner.postMessage(0); }`,
      'CASE-inner.js': echo,
    },
    setup: `const worker = new Worker('CASE.js'); ${ends}`,
    cause: `worker.postMessage(0)`,
    through: ['worker'],
  },
  'worker-throws': {
    files: { 'CASE.js': `onmessage = () => { ${inWorker}; throw new Error('from a worker'); }` },
    setup: `const worker = new Worker('CASE.js'); worker.onerror = (event) => { event.preventDefault(); effect(); }`,
    cause: `worker.postMessage(0)`,
    through: ['worker'],
  },
  'message-channel': {
    setup: `const { port1, port2 } = new MessageChannel(); port2.onmessage = ({ data }) => data && effect();
            setTimeout(() => { mark('earlier'); port1.postMessage(0); })`,
    cause: `port1.postMessage(1)`,
    unrelated: ['earlier'],
  },
};

const stays = `setInterval(() => performance.mark('decoy'), 50)`;
const activated = `const registration = await navigator.serviceWorker.register('CASE/worker.js');
  const worker = registration.installing;
  while (worker.state !== 'activated') await sleep(20)`;

export const sharedContexts = {
  'transferred-port': {
    files: {
      'CASE.js': `onmessage = ({ ports: [port] }) => { port.onmessage = () => { ${inWorker}; port.postMessage(0); }; }`,
    },
    setup: `const { port1, port2 } = new MessageChannel(); new Worker('CASE.js').postMessage(0, [port2]); port1.onmessage = effect`,
    cause: `port1.postMessage(0)`,
    through: ['worker'],
  },
  'broadcast-channel': {
    setup: `const receiver = new BroadcastChannel('CASE'); receiver.onmessage = effect`,
    cause: `new BroadcastChannel('CASE').postMessage(0)`,
  },
  'shared-worker-connects': {
    files: {
      'CASE.js': `onconnect = ({ ports: [port] }) => { ${inWorker}; port.postMessage(0); }`,
    },
    cause: `new SharedWorker('CASE.js').port.onmessage = effect`,
    through: ['worker'],
  },
  'shared-worker-echoes': {
    files: {
      'CASE.js': `${stays}; onconnect = ({ ports: [port] }) => { port.onmessage = () => { ${inWorker}; port.postMessage(0); }; }`,
    },
    setup: `const { port } = new SharedWorker('CASE.js'); port.onmessage = effect`,
    cause: `port.postMessage(0)`,
    through: ['worker'],
  },
  'service-worker-installs': {
    files: {
      'CASE/worker.js': `oninstall = () => { ${inWorker}; new BroadcastChannel('CASE').postMessage(0); }`,
    },
    setup: `const receiver = new BroadcastChannel('CASE'); receiver.onmessage = effect`,
    cause: `navigator.serviceWorker.register('CASE/worker.js')`,
    through: ['worker'],
  },
  'service-worker-echoes': {
    files: {
      'CASE/worker.js': `onmessage = ({ data, source }) => { ${inWorker}; source.postMessage(data); }`,
    },
    setup: `navigator.serviceWorker.onmessage = ({ data }) => data === 'CASE' && effect()`,
    cause: `${activated}; worker.postMessage('CASE')`,
    through: ['worker'],
  },
  'service-worker-answers-fetch': {
    files: {
      'CASE/worker.js': `onfetch = (event) => { if (event.request.url.endsWith('/made-up')) { ${inWorker}; event.respondWith(new Response('')); } }`,
      'CASE/frame.html': `<script>fetch('made-up').then(() => parent.EFFECT())</script>`,
    },
    cause: `${activated}; ${addFrame('CASE/frame.html')}`,
    through: ['worker'],
  },
};

const shared = `const cell = new Int32Array(new SharedArrayBuffer(8))`;

/** These need a page that is isolated from other origins. */
export const atomics = {
  'notify-in-one-thread': {
    setup: `${shared}; Atomics.waitAsync(cell, 0, 0).value.then(effect)`,
    cause: `Atomics.notify(cell, 0)`,
  },
  'notify-from-worker': {
    files: { 'CASE.js': `onmessage = ({ data }) => { ${inWorker}; Atomics.notify(data, 1); }` },
    setup: `${shared}; const worker = new Worker('CASE.js'); Atomics.waitAsync(cell, 1, 0).value.then(effect);
            setTimeout(() => { mark('elsewhere'); Atomics.notify(cell, 0); })`,
    cause: `worker.postMessage(cell)`,
    through: ['worker'],
    unrelated: ['elsewhere'],
  },
  'notify-wakes-blocked-worker': {
    files: {
      'CASE.js': `onmessage = ({ data }) => { Atomics.wait(data, 0, 0); ${inWorker}; postMessage(0); }`,
    },
    setup: `${shared}; const worker = new Worker('CASE.js'); worker.postMessage(cell); worker.onmessage = effect`,
    cause: `while (Atomics.notify(cell, 0) === 0) await sleep(20)`,
    through: ['worker'],
  },
  'wait-times-out': {
    setup: `${shared}; setTimeout(() => { mark('early'); Atomics.notify(cell, 0); })`,
    cause: `await Atomics.waitAsync(cell, 0, 0, 10).value; effect()`,
    unrelated: ['early'],
  },
};
