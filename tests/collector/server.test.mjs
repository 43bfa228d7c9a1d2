// The file server and the WebSocket: what they give, and to whom.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { test } from 'node:test';
import { withSite } from '../support/site.mjs';
import { folderWith, record, recordGraph, start, wcauseJson } from '../support/wcause.mjs';

/** Sends a raw request to one of our own loopback servers, and gives the first of its reply. */
function ask(port, target, headers) {
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
  return new Promise((resolve) => {
    const socket = net.connect(port, '127.0.0.1');
    socket.write(`GET ${target} HTTP/1.1\r\n${lines.join('')}\r\n`);
    socket.on('data', (data) => resolve(data.toString().split('\r\n')[0], socket.destroy()));
    socket.on('error', () => {}).on('close', () => resolve(''));
  });
}

const UPGRADE = {
  Connection: 'Upgrade',
  Upgrade: 'websocket',
  'Sec-WebSocket-Version': 13,
  'Sec-WebSocket-Key': 'AAAAAAAAAAAAAAAAAAAAAA==',
};

async function startCollector(t, cwd) {
  const run = start(['collect'], { cwd });
  t.after(() => run.child.kill());
  const tag = await new Promise((resolve) => run.child.stdout.once('data', resolve));
  const { port, host, pathname } = new URL(/src="(.*)"/.exec(tag)[1]);
  return { ...run, port, host, token: pathname.split('/')[1] };
}

test('a connection without the token, or with a foreign Host, gets nothing', async (t) => {
  const { port, host, token } = await startCollector(t, folderWith());
  const other = token.replace(/./, (digit) => (digit === '0' ? '1' : '0'));
  assert.match(await ask(port, `/${token}/agent.js`, { Host: host }), / 200 /);
  assert.match(await ask(port, `/${token}`, { Host: host, ...UPGRADE }), / 101 /);
  for (const [target, headers] of [
    ['/agent.js', { Host: host }],
    [`/${other}/agent.js`, { Host: host }],
    [`/${token}/agent.js`, { Host: `rebound.example:${port}` }],
    [`/${token}/agent.js`, {}],
    ['/', { Host: host, ...UPGRADE }],
    [`/${other}`, { Host: host, ...UPGRADE }],
    [`/${token}`, { Host: `rebound.example:${port}`, ...UPGRADE }],
  ]) {
    assert.equal(await ask(port, target, headers), '', `${target} ${JSON.stringify(headers)}`);
  }
});

test('a batch sent in fragments, a byte at a time, arrives whole', async (t) => {
  const cwd = folderWith();
  const { port, host, token, child, done } = await startCollector(t, cwd);
  const socket = net.connect({ port, host: '127.0.0.1', noDelay: true });
  const headers = Object.entries({ Host: host, ...UPGRADE }).map((pair) => pair.join(': '));
  socket.write(`GET /${token} HTTP/1.1\r\n${headers.join('\r\n')}\r\n\r\n`);
  await new Promise((resolve) => socket.once('data', resolve));

  const batch = [7, 0, 5, 6, 5, ...Buffer.from('whole')]; // context 7, batch 0, a warning
  const frame = (first, bytes) => [first, 0x80 | bytes.length, 0, 0, 0, 0, ...bytes];
  const stream = [frame(0x02, batch.slice(0, 3)), frame(0x89, []), frame(0x80, batch.slice(3))];
  for (const byte of stream.flat())
    await new Promise((sent) => socket.write(Buffer.of(byte), () => setTimeout(sent, 2)));
  await new Promise((closed) => socket.end(closed));
  child.kill('SIGINT');
  assert.equal((await done).status, 0);
  assert.deepEqual((await wcauseJson(['graph', 'trace.bin'], { cwd })).warnings, ['whole']);
});

test('a served folder is closed to other programs', async (t) => {
  const found = {};
  found.promise = new Promise((resolve) => (found.resolve = resolve));
  await withSite(
    { hello: (request, response) => found.resolve(request.headers, response.end()) },
    async (site) => {
      const cwd = folderWith({ 'index.html': `<script>fetch('${site.url}hello')</script>` });
      const run = start(['record', '.', '--headless'], { cwd });
      t.after(() => run.child.kill('SIGINT') && run.done);
      const headers = await found.promise;
      const { port, host } = new URL(headers.origin);
      assert.equal(headers['x-auth-token'], undefined);
      assert.equal(await ask(port, '/index.html', { Host: host }), '');
    },
  );
});

const PROBE = `<script type="module">
  const show = async (name, options) => {
    const reply = await fetch(name, options);
    const body = await reply.text();
    performance.mark(JSON.stringify([name, reply.status, body.length > 99 ? body.length : body, reply.headers.get('content-type')]));
  };
  for (const name of await (await fetch('names.json')).json()) await show(name, { credentials: 'omit' });
  await show('range.txt', { headers: { range: 'bytes=2-4' } });
  await show('head.txt', { method: 'HEAD' });
  await show('post.txt', { method: 'POST', body: 'x' });
  performance.mark(JSON.stringify(['isolated', crossOriginIsolated]));
  performance.mark('done');
</script>`;

test('the file server gives what is in its folder, and nothing else', async () => {
  const refused = [
    '.env',
    '.git/config',
    'sub/.hidden',
    '%2eenv',
    '..%2fsecret.txt',
    '%2e%2e%2fsecret.txt',
    'out.txt',
    'up/secret.txt',
    'to-dot.txt',
    'sibling/secret.txt',
    'missing',
    'pipe',
  ];
  const given = ['a.wasm', 'large.bin', 'é a+b.js', 'sub', 'in.txt'];
  const outer = folderWith({
    'secret.txt': 'secret',
    'site-2/secret.txt': 'secret',
    ...Object.fromEntries(
      Object.entries({
        'index.html': PROBE,
        'names.json': JSON.stringify([...refused, ...given]),
        '.env': 'secret',
        '.git/config': 'secret',
        'sub/.hidden': 'secret',
        'sub/index.html': 'sub',
        'a.wasm': 'wasm',
        'large.bin': Buffer.alloc(20e6, 'x'),
        'é a+b.js': 'js',
        'range.txt': '0123456789',
        'head.txt': 'body',
        'post.txt': 'body',
      }).map(([name, body]) => [`site/${name}`, body]),
    ),
  });
  const site = path.join(outer, 'site');
  const links = {
    'out.txt': '../secret.txt',
    up: '..',
    'to-dot.txt': '.env',
    sibling: '../site-2',
    'in.txt': 'a.wasm',
  };
  for (const [name, target] of Object.entries(links)) fs.symlinkSync(target, path.join(site, name));
  execFileSync('mkfifo', [path.join(site, 'pipe')]);

  const { marks } = await recordGraph(site, ['--isolate']);
  const replies = Object.fromEntries(
    marks
      .slice(0, -1)
      .map(JSON.parse)
      .map(([name, ...rest]) => [name, rest]),
  );
  assert.deepEqual(replies, {
    ...Object.fromEntries(refused.map((name) => [name, [404, '', null]])),
    'a.wasm': [200, 'wasm', 'application/wasm'],
    'large.bin': [200, 20e6, 'application/octet-stream'],
    'é a+b.js': [200, 'js', 'text/javascript'],
    sub: [200, 'sub', 'text/html'],
    'in.txt': [200, 'wasm', 'text/plain'],
    'range.txt': [206, '234', 'text/plain'],
    'head.txt': [200, '', 'text/plain'],
    'post.txt': [405, '', null],
    isolated: [true],
  });
});

test('credentials in URLs reach no trace', async () => {
  const files = {
    'index.html': `<script src="app.js?api_key=hunter2"></script>`,
    'app.js': `const image = new Image();
      image.onerror = () => setTimeout(() => { performance.mark('done'); throw new Error(image.src); });
      image.src = location.href + 'x.png?access_token=hunter2';
      new WebSocket('ws://ann:hunter2@' + location.host + '/socket');`,
  };
  const trace = await withSite(files, (site) => record(site.url.replace('//', '//ann:hunter2@')));
  const contents = execFileSync('zstd', ['-dc', trace]).toString('latin1');
  assert.match(contents, /x\.png\?access_token=\*\*\*/);
  assert.doesNotMatch(contents, /hunter2/);
});
