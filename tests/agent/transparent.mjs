// A site that runs the transparency checks, each in a frame of its own, and reports their values.
import { assemble } from '../wasm/browsers.mjs';
import { PICTURE } from './causal.mjs';
import { TRAP_MODULE, TRAP_WORKER, trapHelpers } from './cases/error-reports.mjs';
import { hardeningHelpers } from './cases/hardening.mjs';
import { helpers, policies } from './cases/transparency.mjs';

const POLICY = "default-src 'self'; require-trusted-types-for 'script'; trusted-types app";

const DRIVER = `
const values = {};
for (const name of names) {
  const frame = document.body.appendChild(document.createElement('iframe'));
  values[name] = await new Promise((resolve) => {
    window.report = resolve;
    frame.src = 'check.html?' + encodeURIComponent(name);
    setTimeout(resolve, 60000, '"it never ended"');
  });
  frame.remove();
}
await fetch('report', { method: 'POST', body: JSON.stringify(values) });
performance.mark('done');`;

const checksScript = (checks) => `
${Object.entries({ ...helpers, ...hardeningHelpers, ...trapHelpers })
  .map(([name, helper]) => `const ${name} = ${helper};`)
  .join('\n')}
const checks = { ${Object.values(checks).join(',\n')} };
(async () => {
  const { report } = parent;
  try {
    report(JSON.stringify(await checks[decodeURIComponent(location.search.slice(1))]()));
  } catch (error) {
    report(JSON.stringify({ failure: String(error) }));
  }
})();`;

const ECHO_WORKER = `onmessage = async ({ data }) => {
  const { ok } = await fetch('data.json');
  postMessage({ data, ok, address: location.pathname + location.search });
};`;
const ECHO_FRAME = `<script>
onmessage = ({ data, source, ports }) => source.postMessage([data, source === parent, ports.length], '*');
</script>`;
const ECHO_PROCESSOR = `registerProcessor('echo', class extends AudioWorkletProcessor {
  constructor() { super(); this.port.onmessage = ({ data }) => this.port.postMessage(JSON.stringify(data)); }
  process() { return true; }
});`;

const SERVICE_WORKER_USER = `<script>
navigator.serviceWorker.getRegistrations().then(({ length }) => length, String).then((opener ?? parent).tell);
</script>`;

const trapModule = assemble(TRAP_MODULE, '--debug-names');

/** The module that traps, with a custom section of as many bytes as the query says. */
function servePaddedTrap(request, response) {
  const size = Number(request.url.split('?')[1]);
  const head = Buffer.from([0, size | 128, (size >> 7) | 128, size >> 14]);
  response.writeHead(200, { 'content-type': 'application/wasm' });
  response.end(Buffer.concat([trapModule, head, Buffer.alloc(size)]));
}

/** Gives {files, values}: `values` is a promise of {name: value}. `head` starts each document. */
export function checkSite(checks, head = '') {
  const files = {
    'index.html': `${head}<body><script type="module">const names = ${JSON.stringify(Object.keys(checks))};${DRIVER}</script>`,
    'checks.js': `\ufeff${checksScript(checks)}`,
    'data.json': '{"n":1}',
    'dot.svg': PICTURE,
    'echo.js': ECHO_WORKER,
    'echo.html': head + ECHO_FRAME,
    'processor.js': ECHO_PROCESSOR,
    'registrations.html': SERVICE_WORKER_USER,
    'trap.js': TRAP_WORKER,
    'trap.wasm': servePaddedTrap,
    'check.html': (request, response) => {
      const isGuarded = decodeURIComponent(request.url.split('?')[1]) in policies;
      response.writeHead(200, {
        'content-type': 'text/html',
        ...(isGuarded && { 'content-security-policy': POLICY }),
      });
      response.end(`<!doctype html>${head}<body><script src="checks.js"></script>`);
    },
  };
  const values = new Promise((resolve) => {
    files.report = async (request, response) => {
      const texts = Object.entries(JSON.parse(Buffer.concat(await request.toArray())));
      resolve(Object.fromEntries(texts.map(([name, text]) => [name, JSON.parse(text)])));
      response.end();
    };
  });
  return { files, values };
}
