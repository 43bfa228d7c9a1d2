// --symbols: what it adds to a trace of a shipped build, and what it refuses.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import { before, test } from 'node:test';
import { folderWith, record, wcause, wcauseJson } from '../support/wcause.mjs';
import * as builds from './builds.mjs';

const { bundle, compile, cSource, CODE, CUSTOM, framesOf, place, without } = builds;
const HINT = /"function 25".*--symbols/;
const SYMBOL_MAP = '0:notify\n1:start\n2:inner\\28int\\2c\\20int\\29\n';

const sources = folderWith({ 'src/lib.c': cSource() });
const debug = compile(cSource(), sources);
const shipped = without(debug, CUSTOM);
const stale = compile(cSource('sink++;'), sources);
const hidden = bundle('app', ['--sourcemap=external']);
let trace;

before(async () => {
  const site = folderWith({
    'index.html': `<script src="app.js"></script><script type="module">
      ${builds.runModule('lib')} ${builds.runModule('open')}
      setTimeout(() => performance.mark('done'));</script>`,
    'app.js': hidden.script,
    'lib.wasm': shipped,
    'open.wasm': compile(cSource('sink--; sink--;').replaceAll('inner', 'other'), sources),
  });
  trace = await record(site, ['--replayable']);
});

const symbols = (paths) => paths.flatMap((given) => ['--symbols', given]);
const fileWith = (name, contents) => path.join(folderWith({ [name]: contents }), name);

async function why(mark, ...paths) {
  const { stdout, stderr } = await wcause(['why', trace, `mark:${mark}`, ...symbols(paths)]);
  return stdout + stderr;
}

async function innermost(mark, ...paths) {
  const frames = framesOf(await wcauseJson(['graph', trace, ...symbols(paths)]), mark);
  return frames.find((frame) => frame.module) ?? frames[0];
}

test('a stripped module has no names, and the output says how to get them', async () => {
  assert.equal((await innermost('lib')).function, '');
  assert.match(await why('lib'), HINT);
});

test('an unstripped module gives names and lines, whatever it is called', async () => {
  const packed = folderWith({ 'lib.wasm.gz': zlib.gzipSync(debug) });
  for (const given of [fileWith('x.bin', debug), packed, folderWith({ 'deep/other.wasm': debug })])
    assert.equal(place(await innermost('lib', given)), 'inner lib.c:5');
  assert.doesNotMatch(await why('lib', fileWith('x.wasm', debug)), /warning|function 25/);
});

test('a debug file needs no code section', async () => {
  const given = fileWith('lib.debug.wasm', without(debug, CODE));
  assert.equal(place(await innermost('lib', given)), 'inner lib.c:5');
});

test('a module from another build is refused, with its code or without', async () => {
  for (const module of [stale, without(stale, CODE)]) {
    const given = fileWith('lib.debug.wasm', module);
    assert.equal((await innermost('lib', given)).function, '');
    assert.match(await why('lib', given), /debug\.wasm is not used for lib\.wasm: .*another build/);
  }
  const both = folderWith({ 'a/lib.wasm': stale, 'b/lib.wasm': debug });
  assert.equal(place(await innermost('lib', both)), 'inner lib.c:5');
});

test('a symbol map gives names, however it was saved', async () => {
  const windows = Buffer.from(`\ufeff${SYMBOL_MAP.replaceAll('\n', '\r\n')}`, 'utf16le');
  for (const text of [SYMBOL_MAP, windows]) {
    const frame = await innermost('lib', fileWith('lib.js.symbols', text));
    assert.equal(frame.function, 'inner(int, int)');
  }
});

test('a symbol map that disagrees with the module is refused', async () => {
  for (const [files, reason] of [
    [{ 'lib.js.symbols': `${SYMBOL_MAP}3:more\n` }, /lists 4 functions, and the module has 3/],
    [{ 'lib.js.symbols': '0:notify\n1:inner\n2:start\n' }, /has start at another index/],
    [{ 'lib.js.symbols': '0:notify\n1:start\n2:malloc\n' }, /has malloc at another index/],
    [{ 'lib.js.symbols': SYMBOL_MAP, 'lib.wasm': without(stale, CUSTOM) }, /module beside it/],
    [{ 'lib.js.symbols': '0:notify\nnonsense\n' }, /line 2 is not/],
  ]) {
    const given = path.join(folderWith(files), 'lib.js.symbols');
    assert.equal((await innermost('lib', given)).function, '');
    assert.match(await why('lib', given), reason);
  }
});

test('a hidden source map gives the lines of a script', async () => {
  const named = fileWith('app.js.map', hidden.map);
  const utf16 = fileWith('app.js.map', Buffer.from(`\ufeff${hidden.map}`, 'utf16le'));
  const dist = folderWith({ 'assets/app.js.map': hidden.map, 'assets/app.js': hidden.script });
  for (const given of [named, utf16, dist, fileWith('renamed.json', hidden.map)])
    assert.equal(place(await innermost('app', given)), 'enqueue app.ts:4');
});

test('a hidden map of another build of the script is refused', async () => {
  const other = bundle('app', ['--sourcemap=external'], builds.typescript('app', 'alert(12345);'));
  const alike = bundle('app', ['--sourcemap=external'], builds.typescript('ppa'));
  for (const files of [
    { 'app.js.map': other.map },
    { 'app.js.map': alike.map, 'app.js': alike.script },
  ]) {
    assert.match(place(await innermost('app', folderWith(files))), / app\.js:1$/);
    assert.match(await why('app', folderWith(files)), /not used for app\.js: .*another build/);
  }
});

test('a hidden source map gives the lines of a module, if it falls on instructions', async () => {
  const given = (shift) => fileWith('lib.wasm.map', builds.mapOfModule(shipped, shift));
  assert.equal(place(await innermost('lib', given(0))), ' lib.c:5');
  assert.match(await why('lib', given(2)), /not at an instruction/);
});

test('source is found at its absolute path, or in a folder that stands for that one', async () => {
  const moved = folderWith({ 'src/lib.c': cSource().replace('the call', 'moved') });
  assert.match(await why('lib', fileWith('lib.wasm', debug)), /5 \| notify\(\); \/\/ the call/);
  assert.match(await why('open', sources), /5 \| notify\(\); \/\/ the call/);
  assert.match(await why('open', moved), /5 \| notify\(\); \/\/ moved/);
});

test('source that cannot be the one built is not shown', async () => {
  const text = await why('open', folderWith({ 'src/lib.c': '// too short\n' }));
  assert.match(text, /lib\.c is not used for .*not the source that was built/);
  assert.doesNotMatch(text, /too short/);
});

test("the paths in a page's module lead to no file outside what was named", async () => {
  const linked = folderWith();
  fs.symlinkSync(path.join(sources, 'src'), path.join(linked, 'src'));
  fs.symlinkSync(path.join(sources, 'src/lib.c'), path.join(linked, 'lib.c'));
  for (const given of [linked, fileWith('lib.wasm', debug), folderWith({ 'lib.wasm': debug })])
    assert.doesNotMatch(await why('open', given), /the call/);
});

test('what was of no use gets a warning, and what cannot be used an error', async () => {
  assert.match(await why('lib', folderWith()), /warning: --symbols: .* was not used/);
  for (const [given, message] of [
    [path.join(folderWith(), 'missing'), /--symbols: cannot read/],
    [fileWith('notes.txt', 'words'), /is not a Wasm module, a symbol map/],
  ])
    assert.match(
      (await wcause(['why', trace, '0', '--symbols', given], { status: 2 })).stderr,
      message,
    );
});

test('each command that reads a trace takes the option', async () => {
  const given = symbols([fileWith('lib.wasm', debug), fileWith('app.js.map', hidden.map)]);
  for (const command of ['events', 'blame'])
    assert.doesNotMatch((await wcause([command, trace, ...given])).stderr, /warning/);
  assert.match((await wcause(['report', trace, '-o', '-', ...given])).stdout, /app\.ts/);

  const replay = path.join(folderWith(), 'replay.wasm');
  await wcause(['replay', trace, '--instance', '0', '-o', replay]);
  assert.ok(!fs.readFileSync(replay).includes('inner'));
  await wcause(['replay', trace, '--instance', '0', '-o', replay, ...given]);
  assert.ok(fs.readFileSync(replay).includes('inner'));
});

test('a leak run, its trace and its baseline go by the given symbols', async () => {
  const source = `// Its one line is long enough to count as minified.
const kept: object[] = [];
Object.assign(window, { padding: '${'x '.repeat(1500)}', grow() {
  kept.push({ text: new Array(100).fill(kept.length) });
} });`;
  const { script, map } = bundle('app', ['--sourcemap=external'], source);
  const cwd = folderWith({
    'site/index.html': '<script src="app.js"></script>',
    'site/app.js': script,
    'maps/app.js.map': map,
    'loop.js': `exports.url = 'site';
      exports.loop = [{ check: () => window.grow, next: () => window.grow() }];`,
  });
  const leak = (args, status = 1) => wcause(['leak', ...args], { cwd, status });
  const rounds = ['--rounds', '3', '--extra-rounds', '0'];
  await leak(['loop.js', ...rounds, '--symbols', 'maps', '--trace', 'run.bin', '-o', 'live.json']);
  const live = JSON.parse(fs.readFileSync(path.join(cwd, 'live.json'), 'utf8'));
  assert.equal(place(live.leaks[0].culprit), 'grow app.ts:4');

  await leak(['run.bin', '--symbols', 'maps', '--baseline', 'live.json'], 0);
  const again = ['report', 'run.bin', '--symbols', 'maps'];
  assert.equal((await wcauseJson(again, { cwd, status: 1 })).leaks[0].id, live.leaks[0].id);
  const bare = await leak(['run.bin', '--baseline', 'live.json'], [0, 1]);
  assert.match(bare.stdout, /hint: .*minified code.*--symbols/);
  assert.equal(/make both with the same --symbols/.test(bare.stdout), bare.status === 1);
  const saved = await leak(['--from', 'live.json', '--symbols', 'maps'], 2);
  assert.match(saved.stderr, /cannot rename the frames of a saved result/);
});
