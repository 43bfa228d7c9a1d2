// Writes traces by construction, so that tests know their graphs without a browser.
import fs from 'node:fs';
import path from 'node:path';
import { folderWith, root } from '../support/wcause.mjs';

export const ORIGIN_US = 1.7e15;
export const HOSTILE =
  '"\'<b>&amp;&x; </script><!-- ]]> \\N\\l\\ \x1b[31m\u202e\n<img src=x onerror=alert(1)>';

const EDGE_KINDS = ['trigger', 'registration', 'join'];
const ZSTD_BLOCK = 1 << 17;

function readLayouts() {
  const folder = path.join(root, 'trace/records');
  const text = fs.readdirSync(folder).map((name) => fs.readFileSync(path.join(folder, name)));
  const declarations = text
    .join('\n')
    .matchAll(/^RECORD\((\d+), \w+, (\w+),((?:\s*\w+\(\w+\))+)/gm);
  return Object.fromEntries(
    [...declarations].map(([, type, name, fields]) => [
      name,
      { type: Number(type), fields: [...fields.matchAll(/(\w+)\((\w+)\)/g)] },
    ]),
  );
}
const LAYOUTS = readLayouts();

export function leb(number) {
  const bytes = [];
  for (; number >= 128; number = Math.floor(number / 128)) bytes.push((number % 128) + 128);
  return [...bytes, number];
}

/** A zstd frame of raw blocks. */
function frameOf(contents) {
  const header = Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0xa0, 0, 0, 0, 0]);
  header.writeUInt32LE(contents.length, 5);
  const parts = [header];
  for (let at = 0; at < contents.length; at += ZSTD_BLOCK) {
    const block = contents.subarray(at, at + ZSTD_BLOCK);
    const prefix = Buffer.alloc(3);
    prefix.writeUIntLE(block.length * 8 + (at + ZSTD_BLOCK >= contents.length), 0, 3);
    parts.push(prefix, block);
  }
  return Buffer.concat(parts);
}

class Context {
  bytes = [];
  #ids = { string: new Map(), frame: new Map(), stack: new Map() };
  #lastId = 0;
  #time = 0;

  constructor(key) {
    this.key = key;
  }

  #intern(type, fields) {
    const known = this.#ids[type];
    const name = JSON.stringify(fields);
    if (!known.has(name)) {
      this.add(type, fields);
      known.set(name, known.size + 1);
    }
    return known.get(name);
  }

  #encode(kind, value) {
    if (kind === 'BYTES')
      return [...leb(Buffer.from(value ?? '').length), ...Buffer.from(value ?? '')];
    if (!value) return [0];
    if (kind === 'STRING') return leb(this.#intern('string', { text: value }));
    if (kind === 'NUMBER') return leb(Number(value));
    const frames = value.flatMap((frame) => leb(this.#intern('frame', frame)));
    return leb(this.#intern('stack', { frames }));
  }

  /** Adds any record of trace/records/. Strings and stacks are given whole. */
  add(name, values) {
    const { type, fields } = LAYOUTS[name];
    const payload = fields.flatMap(([, kind, field]) => this.#encode(kind, values[field]));
    for (const byte of [...leb(type), ...leb(payload.length), ...payload]) this.bytes.push(byte);
  }

  /** Gives the event's id. Each cause is an action, as a trigger, or [action, kind]. */
  event(
    kind,
    label,
    { at = this.#time, took = 100, root, causes = [], marks = [], calls = {} } = {},
  ) {
    const event = ++this.#lastId;
    this.add('event', { id: event, kind, label, start_us: at, flags: root });
    for (const cause of causes) this.edge(event, ...(Array.isArray(cause) ? cause : [cause]));
    for (const name of marks) this.add('mark', { event, name });
    for (const [name, count] of Object.entries(calls))
      this.add('export_calls', { event, module: 1, name, calls: count });
    this.add('event_end', { event, duration_us: took, own_us: took });
    this.#time = at + took + 100;
    return event;
  }

  /** Gives an action, made at `line` of `url` if there is a line. That may also be a whole stack. */
  action(event, name, line, url = 'http://app.test/app.js') {
    const id = ++this.#lastId;
    const stack = Array.isArray(line) ? line : line && [{ name: 'run', url, line, column: 1 }];
    this.add('action', { id, event, name, stack });
    return { context: this, id };
  }

  edge(event, { context, id }, name = 'trigger') {
    const kind = EDGE_KINDS.indexOf(name);
    if (context === this) return this.add('edge', { action: id, event, kind });
    const link = context.key * 1e9 + id;
    context.add('send', { action: id, link });
    this.add('receive', { link, event, kind });
  }
}

export class Trace {
  collector = new Context(0);
  contexts = [];

  context(kind = 'page', url = 'http://app.test/', origin = ORIGIN_US) {
    const context = new Context(this.contexts.length + 1);
    context.add('context', { kind, url, origin_us: origin });
    context.add('module', { name: 'app.wasm', hash: 1 });
    this.collector.add('host', { key: context.key, host: context.key });
    this.contexts.push(context);
    return context;
  }

  /** The key and the records of each context. */
  frames() {
    return [...this.contexts, this.collector].map(({ key, bytes }) =>
      Buffer.from([...leb(key), ...bytes]),
    );
  }

  /** Gives the file's path. */
  write() {
    this.collector.add('finish', { reason: 'done' });
    const header = Buffer.from('\x5c\x2a\x4d\x18\x0c\0\0\0wcause\0\0\x01\0\0\0', 'latin1');
    const contents = Buffer.concat([header, ...this.frames().map(frameOf)]);
    return path.join(folderWith({ 'trace.bin': contents }), 'trace.bin');
  }
}

const SOURCE = `addEventListener('click', save);
setTimeout(flush, 20);
postMessage(rows);
fetch('rows.json');
throw new Error('disk full');
setInterval(tick, 1);
`;

/** A click whose save fails in the end, beside a timer that has nothing to do with it. */
export function saveTrace() {
  const trace = new Trace();
  const page = trace.context();
  const worker = trace.context('worker', 'http://app.test/worker.js');
  trace.collector.add('resource', { url: 'http://app.test/app.js', bytes: SOURCE });

  const load = page.event('document', 'http://app.test/', { root: 1, took: 0 });
  const script = page.event('script', 'http://app.test/app.js', {
    causes: [page.action(load, 'parse')],
  });
  const listening = page.action(script, 'addEventListener', 1);
  const ticking = page.action(script, 'setInterval', 6);
  const click = page.event('input', 'click on button#save', { root: 1, at: 1000 });
  const save = page.event('listener', 'click on button#save', {
    causes: [page.action(click, 'dispatch'), [listening, 'registration']],
    calls: { open: 1, step: 2 },
  });
  page.event('timer', 'setInterval', { causes: [ticking], marks: ['noise'] });
  const flush = page.event('timer', 'setTimeout', {
    at: 21000,
    took: 9000,
    causes: [page.action(save, 'setTimeout', 2)],
    calls: { step: 5 },
  });
  const fetching = page.action(flush, 'fetch', 4);
  page.add('request', {
    action: fetching.id,
    url: 'http://app.test/rows.json#top',
    time_us: 22000,
  });
  trace.collector.add('transfer', {
    url: 'http://app.test/rows.json',
    type: 'Fetch',
    document: 'http://app.test/',
    host: page.key,
    time_us: ORIGIN_US + 22100,
  });
  trace.collector.add('transfer_end', { transfer: 1, duration_us: 4000, bytes: 7200, status: 200 });
  const work = worker.event('message', 'message on self', {
    at: 31000,
    causes: [page.action(flush, 'postMessage', 3)],
  });
  const end = page.event('promise', 'Promise.all', {
    at: 40000,
    causes: [
      [fetching, 'join'],
      [worker.action(work, 'postMessage'), 'join'],
    ],
    marks: ['saved'],
  });
  page.add('error', {
    event: end,
    message: 'Error: disk full',
    stack: [{ url: 'http://app.test/app.js', line: 5, column: 7 }],
  });
  page.event('listener', 'resize on window', { causes: [[listening, 'registration']] });
  return trace;
}

/** An animation loop at 60 Hz that calls Wasm, and is marked "end" in its last frame. */
export function loopTrace(frames) {
  const trace = new Trace();
  const page = trace.context();
  let cause = page.action(
    page.event('document', 'http://app.test/', { root: 1 }),
    'requestAnimationFrame',
    9,
  );
  for (let frame = 1; frame <= frames; frame++) {
    const marks = frame === frames ? ['end'] : [];
    const event = page.event('frame', 'draw', {
      at: frame * 16667,
      took: 2000,
      causes: [cause],
      calls: { render: 1 },
      marks,
    });
    cause = page.action(event, 'requestAnimationFrame', [
      { name: 'draw', url: 'http://app.test/app.js', line: 4, column: 1 },
    ]);
  }
  return trace;
}

/** HOSTILE, with invalid UTF-8 and a last backslash, in each place that a page can put text. */
export function hostileTrace() {
  const text = Buffer.concat([Buffer.from(HOSTILE), Buffer.from([0xff, 0xc3, 0x5c])]);
  const url = Buffer.concat([Buffer.from('http://app.test/'), text]);
  const trace = new Trace();
  const page = trace.context('page', url);
  trace.context(text, text).event(text, text);
  trace.collector.add('warning', { text });
  trace.collector.add('resource', { url, bytes: text });
  const stack = [
    { name: text, url, line: 1, column: 2 },
    { name: text, url, line: 2, column: 1 },
  ];
  const first = page.event('input', text, { root: 1 });
  const action = page.action(first, text, 1, url);
  page.add('request', { action: action.id, url, time_us: 1 });
  const event = page.event('timer', text, {
    causes: [action],
    marks: [text, 'end'],
    calls: { [HOSTILE]: 1 },
  });
  page.add('error', { event, message: text, stack });
  return trace;
}

/** A page that sets one image twice, once from the cache, and whose frame is redirected. */
export function networkTrace() {
  const trace = new Trace();
  const url = (name) => `http://app.test/${name}`;
  const page = trace.context();
  const frame = trace.context('frame', 'http://other.test/', ORIGIN_US + 300_000);
  let transfers = 0;
  const transfer = (at, fields) => {
    trace.collector.add('transfer', {
      document: url(''),
      host: page.key,
      time_us: ORIGIN_US + at,
      ...fields,
    });
    trace.collector.add('transfer_end', { transfer: ++transfers, bytes: 1000, status: 200 });
  };
  const ask = (at, mark, name) => {
    const action = page.action(page.event('timer', '', { at, marks: [mark] }), 'src', 1);
    page.add('request', { action: action.id, url: url(name), time_us: at });
  };

  page.event('document', url(''), { root: 1, marks: ['page'] });
  transfer(10, { url: url(''), type: 'Document', flags: 1 });
  transfer(20, { url: url('app.js'), type: 'Script', referrer: url('') });
  ask(100_000, 'cached', 'logo.png');
  ask(200_000, 'loaded', 'logo.png');
  transfer(200_300, { url: url('logo.png'), type: 'Image' });
  ask(299_000, 'framing', 'hop');
  transfer(300_100, { url: url('hop'), type: 'Document', document: url('hop'), host: frame.key });
  transfer(310_000, {
    url: 'http://other.test/',
    type: 'Document',
    document: 'http://other.test/',
    host: frame.key,
    redirected_from: transfers,
  });
  frame.add('loaded', {
    event: frame.event('document', 'http://other.test/', { at: 20_000, marks: ['end'] }),
    url: 'http://other.test/',
  });
  page.event('timer', '', { at: 400_000, marks: ['bystander'] });
  transfer(400_050, { url: url('favicon.ico'), type: 'Other' });
  return trace;
}
