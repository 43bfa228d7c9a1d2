// Scripts and source maps are those of the run, whatever the server or the browser does afterwards.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { before, test } from 'node:test';
import { findProgram, withSite } from '../support/site.mjs';
import { folderWith, record, start, wcause, wcauseJson } from '../support/wcause.mjs';
import * as builds from './builds.mjs';

const { bundle, framesOf, place, typescript } = builds;
const PAGE_INSTEAD = '<!doctype html>\n'.repeat(9);

const reply =
  (body, type = 'text/javascript', headers = {}) =>
  (_, response) =>
    response.writeHead(200, { 'content-type': type, ...headers }).end(body);

/** Answers once with `first`, and from then on with `later`. */
function changing(first, later, type) {
  let count = 0;
  return (...exchange) =>
    reply(count++ ? later : first, type, { 'cache-control': 'no-store' })(...exchange);
}

function mapped(name, { folder = '', source, edit = (map) => map } = {}) {
  const { script, map } = bundle(name, undefined, source);
  return { [`${folder}${name}.js`]: script, [`${folder}${name}.js.map`]: edit(map) };
}

const withSource = (url) => (map) => JSON.stringify({ ...JSON.parse(map), sources: [url] });
const mark = (name) => `setTimeout(() => performance.mark('${name}')); // as it ran`;
const tags = (names) => names.map((name) => `<script src="${name}.js"></script>`).join('');
const MAPPED = ['nul', 'moved', 'segment', 'utf16', 'scoped', 'turbo', 'signed'];

function oddSite() {
  const [nul, signed] = [mapped('nul', { source: typescript('nul', '// \0') }), bundle('signed')];
  const page = `<!doctype html>${tags([...MAPPED, 'rebuilt', 'fallback', 'evaluated'])}
    <script type="module">${mark('inline')}
      ${builds.runModule('lib')}
      setTimeout(() => performance.mark('done'));</script>`;
  return {
    'index.html': changing(page, `\n\n${page}`, 'text/html'),
    ...nul,
    'nul.js': `${nul['nul.js'].replace('\n', ';"\0"\n')}`,
    'moved.js': (_, response) => response.writeHead(302, { location: 'v2/moved.js' }).end(),
    ...mapped('moved', { folder: 'v2/' }),
    ...mapped('segment', { edit: (map) => map.replace(/("mappings": ".*)"/, '$1;ACAA"') }),
    ...mapped('utf16', { edit: (map) => Buffer.from(`\ufeff${map}`, 'utf16le') }),
    ...mapped('scoped', { edit: withSource('webpack://@acme/web/./src/scoped.ts') }),
    ...mapped('turbo', { edit: withSource('turbopack:///[project]/src/turbo.ts') }),
    'signed.js': signed.script.replace('.map', '.map?token=abcdef'),
    'signed.js.map': (request, response) =>
      response.writeHead(request.url.endsWith('abcdef') ? 200 : 403).end(signed.map),
    'rebuilt.js': changing(mark('rebuilt'), `// rebuilt since\n${mark('rebuilt')}`),
    'fallback.js': `${mark('fallback')}\n//# sourceMappingURL=fallback.js.map`,
    'fallback.js.map': reply(PAGE_INSTEAD, 'text/html'),
    'evaluated.js': `eval(${JSON.stringify(
      `window.kept = () => {};\n${mark('evaluated')}\n//# sourceURL=webpack://@acme/web/./src/View.tsx?`,
    )})`,
    'lib.wasm': builds.compile(builds.cSource(), '.'),
    'src/lib.c': reply(PAGE_INSTEAD, 'text/html'),
  };
}

let trace, graph;

async function why(name, file = trace) {
  const { stdout, stderr } = await wcause(['why', file, `mark:${name}`]);
  return stdout + stderr;
}

before(async () => {
  trace = await withSite(oddSite(), (site) => record(site.url));
  graph = await wcauseJson(['graph', trace]);
});

for (const name of MAPPED) {
  test(`a source map is not lost, and its path is the project's: ${name}`, async () => {
    assert.equal(place(framesOf(graph, name)[0]), `enqueue ${name}.ts:4`);
    const text = await why(name);
    assert.match(text, new RegExp(` (v2/)?src/${name}\\.ts:4:3 in enqueue`));
    assert.match(text, /4 \| setTimeout\(\(\) => performance/);
  });
}

test('a bad segment gets a warning', async () => {
  assert.match(await why('done'), /source map of segment\.js is faulty/);
});

test('a script or a document that has changed since is shown as it ran', async () => {
  assert.match(await why('rebuilt'), /1 \| setTimeout.*as it ran/);
  assert.match(await why('inline'), /2 \| .*setTimeout.*as it ran/);
});

test('a page that the server gives for any URL is taken for no map and no source', async () => {
  const text = await why('lib');
  assert.match(text, /src\/lib\.c:5/);
  assert.doesNotMatch(text, /doctype/);
  assert.match(text, /source of src\/lib\.c is not shown.*page of HTML/);
  assert.match(text, /fallback\.js is shown without its source map.*page of HTML/);
});

test("the lines of webpack's eval builds are not passed off as those of the source", async () => {
  const text = await why('evaluated');
  assert.match(text, / src\/View\.tsx \(compiled\):2/);
  assert.match(text, /warning: .*devtool: 'eval-source-map'/);
});

test('a map is loaded under a Content-Security-Policy, and the page sees no breach', async () => {
  const page = `<!doctype html><meta http-equiv="content-security-policy" content="connect-src 'none'">
    <script>onsecuritypolicyviolation = () => performance.mark('breach')</script>${tags(['done'])}`;
  const file = await withSite({ 'index.html': page, ...mapped('done') }, ({ url }) => record(url));
  const { nodes } = await wcauseJson(['graph', file]);
  assert.deepEqual(
    nodes.flatMap(({ marks }) => marks),
    ['done'],
  );
  assert.match(await why('done', file), /src\/done\.ts:4/);
});

function closingSite() {
  const module = builds.without(builds.compile(builds.cSource(), '.'), builds.CUSTOM);
  const section = Buffer.from('\x10sourceMappingURL\x0clib.wasm.map');
  const [inWorker, inline] = [bundle('worker'), bundle('inline')];
  return {
    'index.html': `<!doctype html>${tags(['app'])}<script>${inline.script}</script>
      <script type="module">window.worker = new Worker('worker.js'); ${builds.runModule('lib')}</script>`,
    ...mapped('app'),
    'last.js': '//# sourceMappingURL=last.js.map',
    'inline.js.map': inline.map,
    'worker.js': inWorker.script,
    'worker.js.map': inWorker.map,
    'lib.wasm': Buffer.concat([module, Buffer.from([0, section.length]), section]),
    'lib.wasm.map': builds.mapOfModule(module),
  };
}

async function until(isDone) {
  for (let tries = 0; !(await isDone()); tries++) {
    assert.ok(tries < 1200, `it never held: ${isDone}`);
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
}

test('a browser that its driver closes takes no maps with it', async () => {
  const { chromium } = await import('playwright-core');
  const profile = folderWith();
  const browser = await chromium.launchPersistentContext(profile, {
    executablePath: process.env.WCAUSE_BROWSER ?? findProgram('chromium', 'google-chrome'),
    args: ['--remote-debugging-port=0'],
  });
  const file = path.join(folderWith(), 'trace.bin');
  try {
    const portFile = path.join(profile, 'DevToolsActivePort');
    await until(() => fs.existsSync(portFile) && fs.readFileSync(portFile, 'utf8').includes('\n'));
    const [port] = fs.readFileSync(portFile, 'utf8').split('\n');
    const recorder = start(['record', '--attach', port, '-o', file]);
    await recorder.said(/Recording/);
    await withSite(closingSite(), async (site) => {
      const page = await browser.newPage();
      await page.goto(site.url);
      const hasMaps = (count) =>
        site.requests.filter((url) => url.endsWith('.map')).length >= count;
      const marks = async () => (await wcause(['events', file], { status: [0, 2] })).stdout;
      await until(async () => hasMaps(4) && (await marks()).match(/mark:/g)?.length === 4);
      // To ask for one more map takes as many messages as to finish reading those.
      await page.addScriptTag({ url: 'last.js' });
      await until(() => hasMaps(5));
      await browser.close();
    });
    assert.equal((await recorder.done).status, 0);
  } finally {
    await browser.close();
  }
  const closed = await wcauseJson(['graph', file]);
  for (const name of ['app', 'inline', 'worker'])
    assert.equal(place(framesOf(closed, name)[0]), `enqueue ${name}.ts:4`);
  assert.equal(place(framesOf(closed, 'lib').find((frame) => frame.module)), ' lib.c:5');
});
