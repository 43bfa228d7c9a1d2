// Original functions, files and lines, from one recording that is read after its server has gone.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { before, test } from 'node:test';
import { withSite } from '../support/site.mjs';
import { folderWith, record, root, wcause, wcauseJson } from '../support/wcause.mjs';
import { framesOf as framesIn, place, vlq } from './builds.mjs';

const SHAPES = path.join(root, 'tests/symbols/fixtures/shapes.cpp');
const INLINED = path.join(root, 'tests/symbols/fixtures/inlined.cpp');
const SECRET = 'the-secret-of-this-machine';
const TYPESCRIPT = `interface Job { name: string }

class Scheduler {
  enqueueJob(job: Job): void {
    setTimeout(() => performance.mark(job.name));
  }
}

const startWork = (name: string): void => new Scheduler().enqueueJob({ name });
startWork(NAME);
`;

function bundle(name, ...flags) {
  const cwd = folderWith({ 'src/jobs.ts': TYPESCRIPT });
  const options = [
    '--bundle',
    '--minify',
    '--log-level=error',
    `--define:NAME="${name}"`,
    ...flags,
  ];
  execFileSync('esbuild', ['src/jobs.ts', `--outfile=${name}.js`, ...options], { cwd });
  const names = fs.readdirSync(cwd).filter((file) => file !== 'src');
  return Object.fromEntries(
    names.map((file) => [file, fs.readFileSync(path.join(cwd, file), 'utf8')]),
  );
}

const withoutLink = (script) => script.replace(/\/\/# sourceMappingURL.*\n/, '');

function indexed() {
  const files = bundle('indexed', '--sourcemap');
  const sections = [{ offset: { line: 1, column: 7 }, map: JSON.parse(files['indexed.js.map']) }];
  return {
    'indexed.js': `void 0;\nvoid 1;${files['indexed.js']}`,
    'indexed.js.map': JSON.stringify({ version: 3, sections }),
  };
}

let stackSize = 65536;

// Each module has a stack of another size, since an engine takes equal modules for one.
function compileFile(file, ...flags) {
  const cwd = folderWith({ 'shapes.cpp': fs.readFileSync(file) });
  const clang = (...options) =>
    execFileSync('clang', ['--target=wasm32', '-w', ...options], { cwd });
  // Linking is a step of its own, since with -O1 clang would run any wasm-opt that is on PATH.
  clang('-O1', ...flags, '-c', 'shapes.cpp');
  clang(
    '-nostdlib',
    `-Wl,--no-entry,--allow-undefined,-z,stack-size=${(stackSize += 16)}`,
    ...flags,
    'shapes.o',
  );
  return fs.readFileSync(path.join(cwd, 'a.out'));
}

const compile = (...flags) => compileFile(SHAPES, ...flags);

const leb = (n) => (n < 128 ? [n] : [(n & 127) | 128, ...leb(n >> 7)]);
const sized = (bytes) => [...leb(bytes.length), ...bytes];
const text = (string) => sized([...Buffer.from(string)]);
const linking = (module, section, url) =>
  Buffer.from([...module, 0, ...sized([...text(section), ...text(url)])]);

// The call to the import is the only "call 0" in a module.
const callIn = (module) => module.indexOf(Buffer.from([0x10, 0x80, 0x80, 0x80, 0x80, 0x00]));

// Takes the range from the outer of two inlined calls that have the same, as Binaryen may.
function withoutOuterRange(module) {
  const start = module.indexOf('.debug_info');
  for (let at = start; ; at++) {
    const [low, size] = [module.readUInt32LE(at), module.readUInt32LE(at + 4)];
    const again = module.indexOf(module.subarray(at, at + 8), at + 8);
    if (low > 0 && low < 64 && size >= 6 && size < 16 && again > 0 && again - at < 64)
      return module.fill(0, at, at + 8);
  }
}

// `places` has the distance from the call, the file and the line of each mapping.
function withInlinedHeader(name, places) {
  const module = linking(compile(), 'sourceMappingURL', `${name}.map`);
  let last = [0, 0, 0];
  const segments = places.map(([distance, file, line]) => {
    const next = [callIn(module) + distance, file, line - 1];
    const segment = next.map((number, i) => vlq(number - last[i])).join('');
    last = next;
    return `${segment}A`;
  });
  const sources = ['own.cpp', '/emsdk/include/c++/v1/vector', 'vendor/other.cpp'];
  const sourcesContent = ['void draw() {\nfor (;;) {\nv.push_back(1);\n'];
  const map = { version: 3, sources, sourcesContent, mappings: segments.join() };
  return { [name]: module, [`${name}.map`]: JSON.stringify(map) };
}

const aroundHeader = (file, before, after) => [
  [-1, file, before],
  [0, 1, 99],
  [6, file, after],
];

function modules(secretFolder) {
  const strip = (...flags) => compile('-Wl,--strip-all', ...flags);
  const mapped = strip();
  const mappings = `AAAA,${vlq(callIn(mapped))}AEG,CAEA`;
  const inlined = (...flags) => compileFile(INLINED, '-gdwarf-4', ...flags);
  fs.writeFileSync(
    path.join(secretFolder, 'debug.wasm'),
    compile('-g', `-fdebug-prefix-map=/=/${SECRET}/`),
  );
  return {
    'dwarf4.wasm': compile('-gdwarf-4', '-fdebug-compilation-dir=.'),
    'dwarf5.wasm': compile('-gdwarf-5', '-fdebug-compilation-dir=.'),
    'absolute.wasm': compile('-g', `-fdebug-compilation-dir=${secretFolder}`),
    'names.wasm': compile('-Wl,--no-demangle'),
    'stripped.wasm': strip(),
    'split.wasm': linking(strip(), 'external_debug_info', 'dwarf4.wasm'),
    'stale.wasm': linking(strip('-O0'), 'external_debug_info', 'dwarf4.wasm'),
    'local.wasm': linking(strip(), 'external_debug_info', `file://${secretFolder}/debug.wasm`),
    'mapped.wasm': linking(mapped, 'sourceMappingURL', 'mapped.wasm.map'),
    'mapped.wasm.map': JSON.stringify({ version: 3, sources: ['assembly/index.ts'], mappings }),
    'shapes.cpp': fs.readFileSync(SHAPES),
    'no-range.wasm': withoutOuterRange(inlined()),
    'no-call.wasm': inlined('-DNO_RECORD'),
    ...withInlinedHeader('one-line.wasm', aroundHeader(0, 3, 3)),
    ...withInlinedHeader('two-lines.wasm', aroundHeader(0, 1, 3)),
    ...withInlinedHeader('loop-head.wasm', aroundHeader(0, 2, 2)),
    ...withInlinedHeader('vendored.wasm', aroundHeader(2, 3, 3)),
  };
}

function scripts(secretFolder) {
  const map = { version: 3, sources: [SECRET], sourcesContent: [SECRET], mappings: 'AAAA' };
  fs.writeFileSync(path.join(secretFolder, 'secret.map'), JSON.stringify(map));
  const plain = (name, link) =>
    `setTimeout(() => performance.mark('${name}'));\n//# sourceMappingURL=${link}`;
  const header = bundle('header', '--sourcemap');
  return {
    ...bundle('external', '--sourcemap'),
    ...bundle('inline', '--sourcemap=inline'),
    ...bundle('bare', '--sourcemap', '--sources-content=false', '--source-root=nowhere'),
    ...indexed(),
    ...header,
    'header.js': (_, reply) =>
      reply.setHeader('SourceMap', 'header.js.map').end(withoutLink(header['header.js'])),
    'evaluated.js': `eval(${JSON.stringify(
      `${bundle('evaluated', '--sourcemap=inline')['evaluated.js']}//# sourceURL=webpack-internal:///./jobs.js`,
    )})`,
    'minified.js': `${'void 0;'.repeat(500)}setTimeout(() => performance.mark('minified'))`,
    'glue.js': `const __wbg_start = () => setTimeout(() => performance.mark('glue'));\n__wbg_start();`,
    'bundled.js': `setTimeout(() => performance.mark('bundled'));\n//# sourceMappingURL=bundled.map`,
    'bundled.map': JSON.stringify({
      version: 3,
      sources: ['pkg/app.js'],
      sourcesContent: ['function __wbg_get_imports() {}'],
      mappings: 'AAAA',
    }),
    'with-go.js': `class Go { 'syscall/js.valueGet'() { setTimeout(() => performance.mark('go')); } }
      [1].forEach(() => new Go()['syscall/js.valueGet']());`,
    'broken.js': plain('broken', 'data:,{"version":3'.replaceAll('"', '%22')),
    'file-url.js': plain('file-url', `file://${secretFolder}/secret.map`),
    'file-path.js': plain('file-path', `${secretFolder}/secret.map`),
    'file-source.js': plain('file-source', 'file-source.map'),
    'file-source.map': JSON.stringify({
      version: 3,
      sources: [`file://${secretFolder}/shapes.cpp`],
      mappings: 'AAAA',
    }),
  };
}

function page(files) {
  const named = (extension) => Object.keys(files).filter((name) => name.endsWith(extension));
  return `<!doctype html>
    ${named('.js')
      .map((name) => `<script src="${name}"></script>`)
      .join('')}
    <script>${bundle('embedded', '--sourcemap=inline')['embedded.js']}</script>
    <script type="module">
      for (const name of ${JSON.stringify(named('.wasm'))}) {
        const env = { notify() { setTimeout(() => performance.mark(name)); } };
        (await WebAssembly.instantiateStreaming(fetch(name), { env })).instance.exports.run(1);
      }
      setTimeout(() => performance.mark('done'));
    </script>`;
}

let trace, graph, warnings;

before(async () => {
  const secretFolder = folderWith({ 'shapes.cpp': `${SECRET}\n`.repeat(30) });
  const files = { ...scripts(secretFolder), ...modules(secretFolder) };
  trace = await withSite({ ...files, 'index.html': page(files) }, (site) => record(site.url));
  graph = await wcauseJson(['graph', trace]);
  const why = await wcause(['why', trace, 'mark:done']);
  warnings = why.stdout + why.stderr;
});

const framesOf = (mark) => framesIn(graph, mark);
const wasmFrames = (mark) => framesOf(mark).filter((frame) => frame.module);
const lineOf = (comment) =>
  fs
    .readFileSync(SHAPES, 'utf8')
    .split('\n')
    .findIndex((line) => line.endsWith(comment)) + 1;

for (const name of ['external', 'inline', 'indexed', 'header', 'evaluated', 'embedded']) {
  test(`a source map gives the original functions and lines: ${name}`, async () => {
    const frames = framesOf(name).slice(0, 2);
    assert.deepEqual(frames.map(place), ['enqueueJob jobs.ts:5', 'startWork jobs.ts:9']);
    assert.equal(frames[0].column, 5);
    assert.match(
      (await wcause(['why', trace, `mark:${name}`])).stdout,
      /5 \| setTimeout\(\(\) => perf/,
    );
  });
}

test('a map without the sources still names a minified function', () => {
  assert.equal(place(framesOf('bare')[1]), 'startWork jobs.ts:9');
});

test('minified code and glue count as library code, unless a source map says otherwise', () => {
  const marks = ['minified', 'glue', 'external', 'broken'];
  assert.deepEqual(
    marks.map((mark) => framesOf(mark)[0].library),
    [true, true, undefined, undefined],
  );
});

test('glue is library code in a bundle too, and the app beside it is not', () => {
  assert.equal(framesOf('bundled')[0].library, true);
  const [inGo, inApp] = framesOf('go');
  assert.deepEqual([inGo.library, inApp.library], [true, undefined]);
});

test('a callback has a label, and keeps its empty name', () => {
  const { function: name, label } = framesOf('go')[1];
  assert.deepEqual([name, label], ['', 'forEach callback']);
});

test('a broken map leaves the frame as it was, with a warning', () => {
  assert.equal(place(framesOf('broken')[0]), ' broken.js:1');
  assert.match(warnings, /broken\.js is shown without its source map.*not valid JSON/);
});

for (const name of ['dwarf4', 'dwarf5', 'split', 'absolute']) {
  test(`DWARF gives lines, and a frame to an inlined call: ${name}`, () => {
    assert.deepEqual(wasmFrames(`${name}.wasm`).map(place), [
      `shapes::Circle::announce(int) shapes.cpp:${lineOf('in announce')}`,
      `shapes::draw(int) shapes.cpp:${lineOf('in draw')}`,
      `run shapes.cpp:${lineOf('in run')}`,
    ]);
  });
}

test('without debug info, names come from the name section, or else the exports', () => {
  const names = (mark) => wasmFrames(mark).map((frame) => frame.function);
  assert.deepEqual(names('names.wasm'), ['shapes::draw(int)', 'run']);
  assert.deepEqual(names('stripped.wasm'), ['', 'run']);
});

test('a Wasm source map is indexed by byte offset', () => {
  const [{ url, line, column }] = wasmFrames('mapped.wasm');
  assert.deepEqual([new URL(url).pathname, line, column], ['/assembly/index.ts', 3, 4]);
});

const ownFrames = (mark) => wasmFrames(mark).filter((frame) => !frame.library);

test('an inlined call is found by the range of one within it', () => {
  assert.deepEqual(ownFrames('no-range.wasm').map(place), [
    'core::make(int) shapes.cpp:20',
    'run shapes.cpp:26',
  ]);
});

test("an app's function with a library's line gets its own file, and no line", () => {
  assert.equal(place(ownFrames('no-call.wasm')[0]), 'core::make(int) shapes.cpp:0');
  for (const mark of ['two-lines.wasm', 'loop-head.wasm'])
    assert.equal(place(ownFrames(mark)[0]), 'shapes::draw(int) own.cpp:0');
});

test('inlined library code within one statement of the app gets its line', () => {
  assert.equal(place(ownFrames('one-line.wasm')[0]), 'shapes::draw(int) own.cpp:3');
});

test("a library's function stays the library's", () => {
  assert.equal(wasmFrames('vendored.wasm')[0].library, true);
});

test('a debug file from another build is not believed', () => {
  assert.ok(wasmFrames('stale.wasm').every((frame) => !frame.line));
  assert.match(warnings, /stale\.wasm is shown without its debug info.*another build/);
});

test('no source map, source or debug file is read from the local disk', async () => {
  assert.equal(place(framesOf('file-url')[0]), ' file-url.js:1');
  assert.equal(place(framesOf('file-path')[0]), ' file-path.js:1');
  assert.ok(wasmFrames('local.wasm').every((frame) => !frame.line));
  assert.match(warnings, /file-url\.js .*only http, https and data URLs are followed/);
  assert.ok(!execFileSync('zstd', ['-dc', trace], { maxBuffer: 1 << 28 }).includes(SECRET));
  for (const mark of ['file-source', 'absolute.wasm']) {
    assert.ok(!(await wcause(['why', trace, `mark:${mark}`])).stdout.includes(SECRET));
  }
});

test('the source maps of a folder that wcause serves itself are found', async () => {
  const files = {
    ...bundle('done', '--sourcemap'),
    'index.html': '<script src="done.js"></script>',
  };
  const { stdout } = await wcause(['why', await record(folderWith(files)), 'mark:done']);
  assert.match(stdout, /src\/jobs\.ts:5:5 in enqueueJob/);
});
