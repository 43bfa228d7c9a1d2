// Requests in real Chromium: what caused each, and what blocking some of them saves.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import path from 'node:path';
import { test } from 'node:test';
import { launchChromium, withSite } from '../support/site.mjs';
import { folderWith, record, recordGraph, wcause, wcauseJson } from '../support/wcause.mjs';

const image = (size = 0) =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="2" height="2"/>${' '.repeat(size)}`;
const redirect = (location) => (_, response) => response.writeHead(302, { location }).end();
const script = (size, code = '') => `${code}\n//${'x'.repeat(size)}`;

function greetSocket(request, socket) {
  const key = `${request.headers['sec-websocket-key']}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`;
  const accept = createHash('sha1').update(key).digest('base64');
  socket.on('error', () => {});
  socket.write(
    `HTTP/1.1 101 OK\r\nUpgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Accept: ${accept}\r\n\r\n`,
  );
  socket.end(Buffer.concat([Buffer.from([0x82, 100]), Buffer.alloc(100)]));
}

const CAUSES_SITE = {
  'index.html': `<!doctype html><link rel="stylesheet" href="site.css"><img src="parsed.svg"><p>text</p>
    <script type="module" src="main.js"></script>`,
  'site.css': '@import "theme.css";',
  'theme.css': 'p { background: url(paper.svg) }',
  'main.js': `import './steps.js';`,
  'steps.js': `
    setInterval(() => performance.mark('decoy'), 3);
    const step = (name, run) => new Promise((done) => setTimeout(() => { performance.mark(name); run(done); }, 15));
    const read = (url) => fetch(url).then((reply) => reply.text());
    const message = (done) => addEventListener('message', done, { once: true });
    await Promise.all(['first', 'second'].map((name) => step(name, (done) => read('same.json?delay=40').then(done))));
    await step('moved', (done) => read('moved').then(done));
    await step('image', (done) => Object.assign(new Image(), { onload: done, src: 'set.svg' }));
    await step('markup', (done) => {
      document.body.insertAdjacentHTML('beforeend', '<img id="late" src="markup.svg">');
      late.onload = done;
    });
    await step('frame', (done) => {
      message(done);
      const src = location.href.replace('127.0.0.1', 'localhost') + 'frame.html';
      document.body.append(Object.assign(document.createElement('iframe'), { src }));
    });
    await step('worker', (done) => (new Worker('worker.js').onmessage = done));
    await step('service', (done) => navigator.serviceWorker.register('service.js').then(done));
    await step('socket', (done) => (new WebSocket('ws://' + location.host + '/socket').onmessage = done));
    await step('secret', (done) => {
      const request = Object.assign(new XMLHttpRequest(), { onloadend: done });
      request.open('GET', 'http://ann:' + ['swordf', 'ish'].join('') + '@' + location.host + '/private.json');
      request.send();
    });
    performance.mark('done');`,
  'frame.html': `<img src="framed.svg" onload="parent.postMessage(1, '*')">`,
  'worker.js': script(
    5000,
    `setTimeout(async () => {
    performance.mark('in worker');
    postMessage(await (await fetch('worker.json')).text());
  });`,
  ),
  'service.js': script(5000),
  moved: redirect('/target.json'),
  'target.json': ' '.repeat(50_000),
  ...Object.fromEntries(['same', 'worker', 'private'].map((name) => [`${name}.json`, '{}'])),
  ...Object.fromEntries(
    ['parsed', 'paper', 'set', 'markup', 'framed'].map((name) => [`${name}.svg`, image()]),
  ),
};

test('each request is tied to the event that caused it', async (t) => {
  const { trace, graph } = await withSite(CAUSES_SITE, (site) => {
    site.server.on('upgrade', greetSocket);
    return recordGraph(site.url);
  });
  const nameOf = (request) => path.basename(new URL(request.url).pathname);
  const requestsFor = (name) => graph.requests.filter((request) => nameOf(request) === name);
  const eventOf = (name) => graph.nodes[requestsFor(name)[0].event];
  const parentOf = (name) => nameOf(graph.requests[requestsFor(name)[0].parent]);

  await t.test('by the parser, style sheets and imports', () => {
    for (const name of [
      '',
      'site.css',
      'parsed.svg',
      'theme.css',
      'paper.svg',
      'main.js',
      'steps.js',
    ])
      assert.deepEqual([eventOf(name).kind, eventOf(name).context], ['document', 0], name);
    assert.deepEqual(['theme.css', 'paper.svg', 'steps.js'].map(parentOf), [
      'site.css',
      'theme.css',
      'main.js',
    ]);
  });
  await t.test('by scripts, also for one URL at one time', () => {
    assert.deepEqual(
      requestsFor('same.json').map((request) => graph.nodes[request.event].marks),
      [['first'], ['second']],
    );
    const marks = {
      'set.svg': 'image',
      'markup.svg': 'markup',
      'frame.html': 'frame',
      'worker.js': 'worker',
      'service.js': 'service',
      'private.json': 'secret',
    };
    for (const [name, mark] of Object.entries(marks))
      assert.deepEqual(eventOf(name).marks, [mark], name);
  });
  await t.test('through a redirect, with its bytes', () => {
    assert.deepEqual([eventOf('target.json').marks, parentOf('target.json')], [['moved'], 'moved']);
    const { bytes } = requestsFor('target.json')[0];
    assert.ok(bytes > 50_000 && bytes < 50_500, `${bytes} bytes`);
  });
  await t.test('in a cross-site frame and in workers', () => {
    assert.equal(graph.contexts[eventOf('framed.svg').context].kind, 'frame');
    assert.deepEqual(eventOf('worker.json').marks, ['in worker']);
    for (const name of ['frame.html', 'worker.js', 'service.js'])
      assert.ok(requestsFor(name)[0].bytes > CAUSES_SITE[name].length, name);
  });
  await t.test("over a WebSocket, of which the collector's own is none", () => {
    const sockets = graph.requests.filter((request) => request.type === 'WebSocket');
    assert.deepEqual(
      sockets.map(({ event, bytes }) => [graph.nodes[event].marks, bytes]),
      [[['socket'], 100]],
    );
  });
  await t.test('with no credentials in the trace', () => {
    assert.ok(!execFileSync('zstd', ['-dc', trace]).includes('swordfish'));
  });
  await t.test('and why tells the way from the document', async () => {
    const { stdout } = await wcause(['why', trace, 'request:paper']);
    assert.match(stdout, /loads site\.css.*\n.*which loads theme\.css.*\n.*which loads paper\.svg/);
  });
});

// The list blocks the heads of the chains. What they load comes from hosts that no rule names.
const LIST = `[Adblock Plus 2.0]
! Title: a list for the test
||ads.test^$third-party
@@||ads.test^*/consent.js
/pixel.svg$image
news.test##.banner
||cdn.test^$csp=script-src 'none'
`;
const isOnTheList = ({ hostname, pathname }) =>
  (hostname === 'ads.test' && pathname !== '/consent.js') || pathname === '/pixel.svg';

function newsSite(port) {
  const at = (host, name) => `http://${host}.test:${port}/${name}`;
  const inject = (tag, url) =>
    `document.body.append(Object.assign(document.createElement('${tag}'), { src: '${url}' }));`;
  const read = (url) => `fetch('${url}').then((reply) => reply.text())`;
  return {
    'index.html': `<!doctype html><link rel="icon" href="data:,"><body><p>news</p>
      <script>addEventListener('message', () => ${read('seen.json')});</script>
      <link rel="stylesheet" href="${at('ads', 'skin.css')}">
      <script src="${at('ads', 'consent.js')}"></script><script src="${at('ads', 'tag.js')}"></script>
      <iframe src="${at('ads', 'slot.html')}"></iframe><img src="${at('cdn', 'pixel.svg')}"><img src="photo.svg">
      <script src="${at('cdn', 'hop')}"></script><script type="module" src="widget.js"></script>
      <script src="app.js"></script>`,
    'app.js': script(
      30_000,
      `
      window.showAd?.();
      addEventListener('load', () => ${read('story.json')});
      ${read('quiet')}.then(() => performance.mark('done'));`,
    ),
    'consent.js': script(9000, read(at('cdn', 'vendors.json'))),
    'tag.js': script(
      11_000,
      `
      window.showAd = () => { new Image().src = '${at('cdn', 'asked.svg')}'; };
      setTimeout(() => { ${inject('script', at('exchange', 'bid.js'))} }, 10);`,
    ),
    'bid.js': script(
      23_000,
      `${read(at('exchange', 'bids.json'))}.then(() => { ${inject('iframe', at('cdn', 'creative.html'))} });`,
    ),
    'creative.html': `<img src="banner.svg"><script>new Worker('miner.js'); parent.postMessage(1, '*');</script>`,
    'miner.js': script(7000, read('job.json')),
    'slot.html': `<script src="${at('cdn', 'slot.js')}"></script>`,
    'slot.js': script(13_000),
    'skin.css': `p { background: url(${at('cdn', 'skin.svg')}) }`,
    hop: redirect(at('ads', 'landing.js')),
    'landing.js': script(5000, read(at('cdn', 'landed.json'))),
    'widget.js': script(6000, `import '${at('ads', 'part.js')}'; ${read('widget.json')}`),
    'part.js': script(8000),
    ...Object.fromEntries(
      ['asked', 'banner', 'skin', 'pixel', 'photo'].map((name) => [`${name}.svg`, image(17_000)]),
    ),
    ...Object.fromEntries(
      ['seen', 'story', 'vendors', 'bids', 'job', 'landed', 'widget'].map((name) => [
        `${name}.json`,
        ' '.repeat(19_000),
      ]),
    ),
  };
}

/** Counts the bytes that a visit is sent. The page is told to stop once it has been sent `count` replies. */
async function visit(files, site, count, run) {
  const sockets = [];
  let finished = 0;
  let check = () => {};
  const onRequest = (_, response) => response.on('finish', () => check(finished++));
  const onConnection = (socket) => sockets.push(socket);
  files.quiet = (_, response) =>
    (check = () => finished >= count && setTimeout(() => response.end('yes'), 500))();
  site.server.on('request', onRequest).on('connection', onConnection);
  const result = await run();
  site.server.off('request', onRequest).off('connection', onConnection);
  return { result, bytes: sockets.reduce((sum, socket) => sum + socket.bytesWritten, 0) };
}

test('what blocking would save is within 1% of a run that is really blocked', async () => {
  const files = {};
  const resolver = '--host-resolver-rules=MAP *.test 127.0.0.1';
  const run = async (site) => {
    const { port } = new URL(site.url);
    const url = `http://news.test:${port}/`;
    const all = Object.keys(Object.assign(files, newsSite(port))).length;
    const traced = await visit(files, site, all, () => record(url, [`--browser-arg=${resolver}`]));
    const unblocked = [
      'index.html',
      'app.js',
      'consent.js',
      'vendors.json',
      'photo.svg',
      'hop',
      'widget.js',
      'story.json',
    ];
    const blocked = await visit(files, site, unblocked.length, async () => {
      const browser = await launchChromium([resolver]);
      try {
        const page = await browser.newPage();
        const devtools = await page.context().newCDPSession(page);
        devtools.on('Fetch.requestPaused', ({ requestId, request }) =>
          isOnTheList(new URL(request.url))
            ? devtools.send('Fetch.failRequest', { requestId, errorReason: 'BlockedByClient' })
            : devtools.send('Fetch.continueRequest', { requestId }),
        );
        await devtools.send('Fetch.enable');
        await page.goto(url);
        await page.waitForFunction(() => performance.getEntriesByName('done').length);
      } finally {
        await browser.close();
      }
    });
    return { trace: traced.result, really: blocked.bytes };
  };
  const { trace, really } = await withSite(files, run, { 'access-control-allow-origin': '*' });

  const list = path.join(folderWith({ 'list.txt': LIST }), 'list.txt');
  const { filter, total, requests } = await wcauseJson(['blame', trace, '--filter', list]);
  const kept = requests
    .filter((request) => !request.saved)
    .map((request) => request.url)
    .join('\n');
  assert.ok(
    Math.abs(filter.remaining_bytes - really) < really / 100,
    `${filter.remaining_bytes}, really ${really}:\n${kept}`,
  );
  assert.deepEqual(
    [filter.rules, filter.skipped],
    [3, { cosmetic: 1, unsupported: 1, invalid: 0 }],
  );

  const matched = requests
    .filter(({ url }) => isOnTheList(new URL(url)))
    .reduce((sum, { bytes }) => sum + bytes, 0);
  assert.ok(total.bytes - matched > 2 * really, 'the rules alone, with no graph, must be far off');

  const { stdout } = await wcause(['blame', trace, '--filter', list]);
  assert.match(
    stdout,
    /Blocking would save.*\n.*ads\.test:\d+\/tag\.js, which leads to 8 more requests.*\n.*list\.txt:3: \|\|ads\.test/,
  );
});
