// Builds a page around Wasm modules, and runs `wcause leak` on it.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { folderWith, wcauseJson } from '../../support/wcause.mjs';

const LOOP = `exports.url = 'index.html';
exports.loop = [{
  check: () => document.body.dataset.state === 'ready',
  next() {
    document.body.dataset.state = 'busy';
    document.querySelector('button').click();
  },
}];`;

/** Runs a page whose `script` defines `async function round()`. `modules` maps names to files. */
export function findLeaks(script, modules, { files = {}, options = [], status } = {}) {
  const page = `<body><button id="go"></button><script type="module" src="app.js"></script></body>`;
  const app = `async function load(name, imports) {
      return (await WebAssembly.instantiateStreaming(fetch(name), imports)).instance.exports;
    }
    ${script}
    document.querySelector('button').onclick = async () => {
      await round();
      document.body.dataset.state = 'ready';
    };
    document.body.dataset.state = 'ready';`;
  const binaries = Object.entries(modules).map(([name, file]) => [name, fs.readFileSync(file)]);
  const folder = folderWith({
    'index.html': page,
    'app.js': app,
    'loop.js': LOOP,
    ...files,
    ...Object.fromEntries(binaries),
  });
  return wcauseJson(['leak', path.join(folder, 'loop.js'), ...options], { status });
}

export const functionsOf = (leak) =>
  leak.stacks.flatMap(({ frames }) => frames.map((frame) => frame.function));
export const outsideJavaScript = (report) => report.leaks.filter(({ space }) => space !== 'js');

/** The one leak outside the JavaScript heap whose stacks run through `culprit`. */
export function leakOf(report, culprit) {
  const found = outsideJavaScript(report).filter((leak) => functionsOf(leak).includes(culprit));
  assert.equal(found.length, 1, `${culprit} has ${found.length} leaks`);
  return found[0];
}

export const LOAD_APP = `const app = await load('app.wasm', { host: { fail() { throw new Error('no'); } } });`;

// dlmalloc adds 4 bytes to a block and rounds up to 16; a node has 120.
export const NODE_BYTES = 128;
