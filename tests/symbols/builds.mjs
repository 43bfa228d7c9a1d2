// Small builds of one script and one module, each with a call whose original line is known.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { folderWith } from '../support/wcause.mjs';

/** The call to setTimeout is on line 4, in `enqueue`. */
export const typescript = (name, more = '') => `interface Job { name: string }
${more}
function enqueue(job: Job): void {
  setTimeout(() => performance.mark(job.name));
}
Object.assign(globalThis, { enqueue });
[{ name: '${name}' }].forEach((job: Job) => enqueue(job));
`;

/** Gives {script, map}, of src/NAME.ts. */
export function bundle(name, flags = ['--sourcemap'], source = typescript(name)) {
  const cwd = folderWith({ [`src/${name}.ts`]: source });
  const options = ['--bundle', '--minify', '--log-level=error', `--outfile=${name}.js`, ...flags];
  execFileSync('esbuild', [`src/${name}.ts`, ...options], { cwd });
  const read = (file) =>
    fs.existsSync(path.join(cwd, file)) ? fs.readFileSync(path.join(cwd, file), 'utf8') : undefined;
  return { script: read(`${name}.js`), map: read(`${name}.js.map`) };
}

/** The call to the import is on line 5, in `inner`. */
export const cSource = (more = '') => `void notify(void);
volatile int sink;
__attribute__((noinline)) static void inner(int n) {
  sink = n; ${more}
  notify(); // the call
  sink = 0;
}
__attribute__((export_name("start"))) void start(int n) { inner(n); sink = 1; }
`;

/** A module with DWARF, which places its source in `folder`. */
export function compile(source, folder, stackSize = 65536) {
  const cwd = folderWith({ 'src/lib.c': source });
  const clang = (...options) => execFileSync('clang', ['--target=wasm32', ...options], { cwd });
  clang('-O1', '-g', `-fdebug-compilation-dir=${folder}`, '-c', 'src/lib.c');
  clang('-nostdlib', `-Wl,--no-entry,--allow-undefined,-z,stack-size=${stackSize}`, 'lib.o');
  return fs.readFileSync(path.join(cwd, 'a.out'));
}

export const [CUSTOM, CODE] = [0, 10];

/** The module without its sections of this id. */
export function without(module, id) {
  const kept = [module.subarray(0, 8)];
  for (let at = 8; at < module.length;) {
    const start = at++;
    let size = 0;
    for (let shift = 0, more = true; more; shift += 7) {
      size |= (module[at] & 127) << shift;
      more = module[at++] > 127;
    }
    at += size;
    if (module[start] !== id) kept.push(module.subarray(start, at));
  }
  return Buffer.concat(kept);
}

export function vlq(number) {
  const digits = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
  const encode = (n) => (n < 32 ? digits[n] : digits[(n & 31) | 32] + encode(n >> 5));
  return encode(number < 0 ? (-number << 1) | 1 : number << 1);
}

/** A source map that puts the call to the import, or the byte `shift` after it, on line 5. */
export function mapOfModule(module, shift = 0) {
  const call = module.indexOf(Buffer.from([0x10, 0x80, 0x80, 0x80, 0x80, 0x00]));
  const mappings = `${vlq(call + shift)}AIE`;
  return JSON.stringify({ version: 3, sources: ['lib.c'], sourcesContent: [cSource()], mappings });
}

/** Script text that runs NAME.wasm, whose call to its import leads to the mark NAME. */
export const runModule = (name) => `
  (await WebAssembly.instantiateStreaming(fetch('${name}.wasm'), {
    env: { notify: setTimeout.bind(window, () => performance.mark('${name}')) },
  })).instance.exports.start(1);`;

/** The stack of the setTimeout call that led to a mark. */
export function framesOf(graph, mark) {
  const node = graph.nodes.find(({ marks }) => marks.includes(mark));
  return graph.edges.find(({ to, action }) => to === node.id && action === 'setTimeout').stack;
}

export const place = (frame) => `${frame.function} ${path.basename(frame.url ?? '')}:${frame.line}`;
