// Builds the modules that these tests run on.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { folderWith, root } from '../../support/wcause.mjs';

function run(program, args) {
  const output = path.join(folderWith(), 'module.wasm');
  execFileSync(program, [...args, '-o', output], { stdio: 'pipe' });
  return output;
}

// Linking apart, without -O, keeps clang from running wasm-opt, which would drop the names.
export function build(source, target, compileFlags, linkFlags) {
  const file = path.join(root, 'tests/wasm/heap/fixtures', source);
  const object = run('clang', [`--target=${target}`, '-c', ...compileFlags, file]);
  return run('clang', [
    `--target=${target}`,
    '-nostartfiles',
    '-Wl,--no-entry',
    ...linkFlags,
    object,
  ]);
}

/** fixtures/app.c, on dlmalloc. */
export function appModule(level = '-O2', linkFlags = []) {
  return build('app.c', 'wasm32-wasi', [level], linkFlags);
}

/** fixtures/own_allocator.c. */
export function ownAllocatorModule({
  bits = 32,
  shared = false,
  fixedArena = false,
  throughTable = false,
} = {}) {
  const compileFlags = [
    '-O2',
    '-matomics',
    '-mbulk-memory',
    ...(fixedArena ? ['-DFIXED_ARENA'] : []),
    ...(throughTable ? ['-DTHROUGH_TABLE'] : []),
  ];
  const linkFlags = [
    '-nostdlib',
    '-Wl,-z,stack-size=1024,--initial-memory=1048576,--max-memory=67108864',
  ];
  if (shared) linkFlags.push('-Wl,--shared-memory,--import-memory');
  return build('own_allocator.c', `wasm${bits}`, compileFlags, linkFlags);
}

export function assemble(text) {
  return run('wat2wasm', [
    '--debug-names',
    path.join(folderWith({ 'module.wat': text }), 'module.wat'),
  ]);
}

/** The sections of a module, each as {id, whole}. */
function sections(bytes) {
  const found = [];
  for (let at = 8; at < bytes.length;) {
    const start = at++;
    let size = 0;
    for (let shift = 0, more = true; more; shift += 7) {
      size += (bytes[at] & 127) * 2 ** shift;
      more = bytes[at++] > 127;
    }
    found.push({ id: bytes[start], whole: bytes.subarray(start, (at += size)) });
  }
  return found;
}

/** A copy without the sections that have these ids: by default, without names. */
export function without(file, ids = [0]) {
  const bytes = fs.readFileSync(file);
  const kept = sections(bytes).filter(({ id }) => !ids.includes(id));
  const stripped = Buffer.concat([bytes.subarray(0, 8), ...kept.map(({ whole }) => whole)]);
  return path.join(folderWith({ 'module.wasm': stripped }), 'module.wasm');
}

/** The index of each function by its name, as wabt reads them. */
export function functionIndices(file) {
  const listing = execFileSync('wasm-objdump', ['-x', '-j', 'Function', file]).toString();
  return Object.fromEntries(
    [...listing.matchAll(/func\[(\d+)\].* <(.*)>/g)].map(([, at, name]) => [name, +at]),
  );
}
