// Runs the scripts of pages/ in Chromium or Firefox, with no collector. See pages/realm.mjs.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { buffer, json } from 'node:stream/consumers';
import { openInFirefox } from '../support/firefox.mjs';
import { launchChromium, withSite } from '../support/site.mjs';
import { binary, folderWith, root, start } from '../support/wcause.mjs';
import { opcodesText } from './generator/opcodes.mjs';

export const BROWSERS = ['Chromium', 'Firefox'];

const ISOLATED = {
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-embedder-policy': 'require-corp',
};

export function assemble(text, ...flags) {
  const features = ['--enable-exceptions', '--enable-threads', '--enable-tail-call'];
  return execFileSync('wat2wasm', ['-', '--output=-', ...features, ...flags], { input: text });
}

function scriptsOf(folder) {
  const place = path.join(root, 'tests/wasm', folder);
  return fs
    .readdirSync(place)
    .map((file) => [`${folder}/${file}`, fs.readFileSync(path.join(place, file))]);
}

/** POST /instrument?MODE runs the command on the body. */
async function instrument(request, response) {
  const output = path.join(folderWith(), 'out.wasm');
  const args = ['instrument', '-', '--mode', request.url.split('?')[1], '-o', output];
  const { status, stderr } = await start(args, { input: await buffer(request) }).done;
  response.writeHead(status === 0 ? 200 : 400).end(status === 0 ? fs.readFileSync(output) : stderr);
  fs.rmSync(output, { force: true });
}

async function open(browser, url) {
  if (browser === 'Firefox') return openInFirefox(url);
  const chromium = await launchChromium();
  const page = await chromium.newPage();
  const ended = new Promise((resolve) => page.on('crash', resolve));
  await page.goto(url, { waitUntil: 'commit' });
  return { ended, close: () => chromium.close() };
}

/** `calls` gives a script of pages/ the argument for its default export. Gives each one's result. */
export async function runInBrowser(browser, calls, extraFiles = {}) {
  let deliver;
  const delivered = new Promise((resolve) => (deliver = resolve));
  const files = {
    ...Object.fromEntries([...scriptsOf('pages'), ...scriptsOf('generator')]),
    ...extraFiles,
    'index.html': '<body><script type="module" src="pages/main.mjs"></script>',
    'realm.html': '',
    'calls.json': JSON.stringify(calls),
    'agent.js': fs.readFileSync(path.join(path.dirname(binary), 'agent.js')),
    'opcodes.def': opcodesText,
    instrument,
    result: async (request, response) => {
      deliver(await json(request));
      response.end();
    },
  };
  const run = async (site) => {
    const opened = await open(browser, site.url);
    const result = await Promise.race([
      delivered,
      opened.ended.then(() => ({ error: 'it crashed' })),
    ]);
    await opened.close();
    if (result.error) throw new Error(`${browser}: ${result.error}`);
    return result.values;
  };
  return withSite(files, run, ISOLATED);
}
