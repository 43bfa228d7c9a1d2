// Builds as they ship: routes, compressed files and odd URLs.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { brotliCompressSync as brotli, gzipSync as gzip } from 'node:zlib';
import { folderWith, recordGraph, wcause, wcauseJson } from '../support/wcause.mjs';

const ARCHIVE = gzip('archive');
const MANY = Array.from({ length: 200 }, (_, i) => `p${i}=1`).join('&');
const TEXT = [200, 'text/plain', null];
const MISSING = [404, null, null, ''];

// Each gives the status, the type, the encoding, the body, and the address if it has changed.
const FETCHED = {
  'a.wasm.gz': [200, 'application/wasm', 'gzip', 'one'],
  'a.framework.js.br': [200, 'text/javascript', 'br', 'two'],
  'a.data.br': [200, 'application/octet-stream', 'br', 'three'],
  'unpacked.wasm.gz': [200, 'application/wasm', null, 'plain'],
  'a.tar.gz': [200, 'application/octet-stream', null, ARCHIVE.toString()],
  'a.wasm': [200, 'application/wasm', 'gzip', 'one'],
  'a.framework.js': [200, 'text/javascript', 'br', 'two'],
  'a.txt': [...TEXT, 'new'],
  'R&D;a=b+c,d.txt': [...TEXT, 'odd'],
  '100%.txt': [...TEXT, 'percent'],
  'why%3F.txt': [...TEXT, 'question'],
  'a.txt?q=a%0Ab&p=100%&z=%00': [...TEXT, 'new'],
  [`a.txt?${MANY}`]: [...TEXT, 'new'],
  'a&b/sub?x=%0A&y': [200, 'text/html', null, 'sub', '/a&b/sub/?x=%0A&y'],
  'a&b//sub': [200, 'text/html', null, 'sub', '/a&b//sub/'],
  'a.txt%00.js': MISSING,
  orders: MISSING,
  '.env': MISSING,
  'out.js': MISSING,
  'a&b/..%2f..%2fsecret.gz': MISSING,
};

// The text of the document that a frame gets.
const VISITED = {
  orders: 'app',
  'users/a.b/?tab=1&x': 'app',
  'a&b/sub/7/edit': 'sub',
  'a&b': 'app',
  'missing.html': 'none',
  '.git/config': 'none',
};

const PAGE = `<!doctype html><body>app<script type="module">
  if (window === top) {
    const { fetched, visited } = await (await fetch('cases.json')).json();
    for (const url of fetched) {
      const reply = await fetch(url, { headers: { 'x-wcause-target': '/a.txt' } });
      const headers = ['content-type', 'content-encoding'].map((name) => reply.headers.get(name));
      const moved = reply.url === new URL(url, location).href ? [] : [reply.url.replace(origin, '')];
      performance.mark(JSON.stringify([reply.status, ...headers, await reply.text(), ...moved]));
    }
    for (const src of visited) {
      const frame = Object.assign(document.createElement('iframe'), { src });
      await new Promise((loaded) => (document.body.appendChild(frame).onload = loaded));
      const stayed = frame.contentDocument?.URL === frame.src;
      performance.mark(JSON.stringify((stayed && frame.contentDocument.body.innerText) || 'none'));
    }
    performance.mark('done');
  }
</script>`;

test('the file server unpacks builds, takes any legal URL, and gives routes the app', async () => {
  const files = {
    'index.html': PAGE,
    'cases.json': JSON.stringify({ fetched: Object.keys(FETCHED), visited: Object.keys(VISITED) }),
    'a.wasm.gz': gzip('one'),
    'a.framework.js.br': brotli('two'),
    'a.data.br': brotli('three'),
    'unpacked.wasm.gz': 'plain',
    'a.tar.gz': ARCHIVE,
    'a.txt': 'new',
    'a.txt.gz': gzip('old'),
    'R&D;a=b+c,d.txt': 'odd',
    '100%.txt': 'percent',
    'why?.txt': 'question',
    'a&b/sub/index.html': 'sub',
    '.env.gz': gzip('secret'),
    '../secret.gz': gzip('secret'),
  };
  const inSite = Object.entries(files).map(([name, body]) => [`site/${name}`, body]);
  const site = path.join(folderWith(Object.fromEntries(inSite)), 'site');
  fs.symlinkSync('../secret.gz', path.join(site, 'out.js.gz'));
  const { marks } = await recordGraph(site);
  const expected = [...Object.values(FETCHED), ...Object.values(VISITED)];
  assert.deepEqual(marks.slice(0, -1).map(JSON.parse), expected);
});

test('inspect and instrument read a compressed module, and say when one is cut short', async () => {
  // One function that does nothing.
  const module = Buffer.from('0061736d01000000010401600000030201000a040102000b', 'hex');
  const cwd = folderWith();
  const run = async (input) => [
    await wcauseJson(['inspect', '-'], { cwd, input }),
    (await wcause(['instrument', '-'], { cwd, input })).stdout,
  ];
  const plain = await run(module);
  const halves = Buffer.concat([gzip(module.subarray(0, 9)), gzip(module.subarray(9))]);
  for (const packed of [gzip(module), halves, brotli(module)]) {
    assert.deepEqual(await run(packed), plain);
  }
  for (const [name, packed] of Object.entries({ 'a.gz': gzip(module), 'a.br': brotli(module) })) {
    fs.writeFileSync(path.join(cwd, name), packed.subarray(0, -4));
    assert.match(
      (await wcause(['inspect', name], { cwd, status: 2 })).stderr,
      /stream is truncated/,
    );
  }
});
