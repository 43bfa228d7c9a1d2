// Records pages that run small modules, and runs their replays.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { folderWith, record, wcause, wcauseJson } from '../support/wcause.mjs';

/** Each module folds what it sees into `checksum`, so that any difference in a replay shows. */
const CHECKSUM = `
  (global $checksum (mut i64) (i64.const 7))
  (func $fold64 (param i64)
    (global.set $checksum (i64.add (i64.mul (global.get $checksum) (i64.const 1000003)) (local.get 0))))
  (func $fold (param i32) (call $fold64 (i64.extend_i32_u (local.get 0))))
  (func $checksum (result i64) (global.get $checksum))`;

export function assemble(fields) {
  const flags = [
    'exceptions',
    'threads',
    'tail-call',
    'memory64',
    'multi-memory',
    'extended-const',
  ];
  const args = ['-', '--output=-', '--debug-names', ...flags.map((flag) => `--enable-${flag}`)];
  // It is the first export, so wasm-interp calls it straight after `_start`.
  return execFileSync('wat2wasm', args, {
    input: `(module (export "checksum" (func $checksum)) ${fields} ${CHECKSUM})`,
  });
}

/** What a page's script is given. It runs in the page. */
export function pageTools(name) {
  return {
    load: async (env = {}, file = name) =>
      (await WebAssembly.instantiateStreaming(fetch(`${file}.wasm`), { env })).instance.exports,
    any: () => crypto.getRandomValues(new Int32Array(1))[0],
    later: () => new Promise((resolve) => setTimeout(resolve)),
    survive(call) {
      try {
        return call();
      } catch {
        return 0;
      }
    },
  };
}

/**
 * Records one page that plays each case in turn. A case has `wat`, perhaps `helper` for a second
 * module, and `host`, which is run in the page and gives the exports. Gives the trace, and for each
 * case its instance and the checksum that the page saw.
 */
export async function recordCases(cases, options = []) {
  const files = {};
  const steps = Object.values(cases).map(({ wat, helper, host }, i) => {
    files[`case${i}.wasm`] = assemble(wat);
    if (helper) files[`helper${i}.wasm`] = assemble(helper);
    return `await play(${i}, ${host});`;
  });
  files['index.html'] = `<script type="module">
    const kept = (window.kept = []);
    async function play(i, host) {
      const tools = (${pageTools})('case' + i);
      const app = await host({ ...tools, loadHelper: (env) => tools.load(env, 'helper' + i) });
      kept.push(app);
      performance.mark('checksum ' + app.checksum());
    }
    try { ${steps.join('\n')} } finally { performance.mark('done'); }</script>`;
  const trace = await record(folderWith(files), ['--replayable', ...options]);
  const marks = (await wcauseJson(['graph', trace])).nodes.flatMap((node) => node.marks);
  const checksums = marks
    .filter((mark) => mark.startsWith('checksum '))
    .map((mark) => BigInt(mark.slice(9)));
  const listing = (await wcause(['replay', trace, '--list'])).stdout;
  const recorded = Object.keys(cases).map((name, i) => {
    const instance = listing.match(new RegExp(`instance (\\d+) \\(case${i}\\.wasm\\)`))?.[1];
    return [name, { instance, checksum: checksums[i], original: files[`case${i}.wasm`] }];
  });
  return { trace, recorded: Object.fromEntries(recorded) };
}

/** Gives the file's path, its bytes and what wcause said. */
export async function writeReplay(trace, args = [], name = 'replay.wasm') {
  const file = path.join(folderWith(), name);
  const { stderr } = await wcause(['replay', trace, '-o', file, ...args]);
  return { file, bytes: fs.readFileSync(file), stderr };
}

/** The exports of a self-contained replay that has not run yet. */
export function instantiate(bytes) {
  return new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports;
}

export function checksumOf(bytes) {
  const exports = instantiate(bytes);
  exports._start();
  return exports['app.checksum']();
}

/** The payload of the code section, less its count. */
export function bodiesOf(bytes) {
  let at = 8;
  const number = () => {
    let value = 0;
    for (let shift = 0; shift === 0 || bytes[at - 1] > 127; shift += 7)
      value += (bytes[at++] & 127) * 2 ** shift;
    return value;
  };
  while (bytes[at++] !== 10) at = number() + at;
  const end = number() + at;
  number();
  return bytes.subarray(at, end);
}
