// A saved leak result for the tests of the formats, with `text` in every place that a page can fill.
import path from 'node:path';
import { folderWith } from '../support/wcause.mjs';

const PIXEL =
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==';

/** The keys for sizes that grow steadily. The first three or four rounds are a round apart. */
export function sizes(step, rounds = [0, 1, 2, 3]) {
  const measurements = rounds.map((round) => ({ round, bytes: 100_000 + round * step }));
  const even = measurements.filter(({ round }) => round <= 3);
  return { bytes_by_round: even.map(({ bytes }) => bytes), measurements };
}

export function result(text = '') {
  const site = 'http://127.0.0.1:4000/';
  const culprit = {
    function: `totalFor${text}`,
    url: `${site}src/my%20app.js`,
    line: 30,
    column: 19,
  };
  const prepare = {
    function: 'prepare',
    url: `${site}node_modules/db/db.js`,
    line: 1,
    column: 9,
    library: true,
  };
  const cause = [
    { kind: 'input', label: `click on button#open${text}` },
    { kind: `timer${text}`, label: 'setTimeout' },
  ];
  const allocation = (index) => ({
    count: 16,
    bytes: 3600,
    frames: [
      { function: '', module: `db.wasm${text}`, index, offset: index * 16, library: true },
      prepare,
      culprit,
    ],
    cause,
  });
  const common = { verdict: 'fails', context: site, leak_share: 21600, retained_size: 21600 };
  return {
    version: 1,
    url: site,
    script: `loops/orders${text}.js`,
    rounds: 3,
    passed: false,
    warnings: [`a worker did not answer${text}`],
    leaks: [
      {
        ...common,
        rank: 1,
        id: 'aaaaaaaaaaaa',
        space: 'wasm',
        title: `lost blocks${text}`,
        paths: [`db.wasm${text}`],
        bytes_per_round: 7200,
        items_per_round: 32,
        item: 'block',
        ...sizes(7200),
        preview: `SELECT 1${text}`,
        note: `some blocks were not read${text}`,
        culprit,
        holders: [],
        stacks: [allocation(7), allocation(8)],
      },
      {
        ...common,
        rank: 2,
        id: 'bbbbbbbbbbbb',
        space: 'js',
        context: `${site}worker${text}.js`,
        paths: [`window.cache${text}`],
        bytes_per_round: 253,
        items_per_round: 4,
        item: 'entry',
        ...sizes(253),
        holders: [
          { reference: '', object: `Window${text}` },
          { reference: `cache${text}`, object: 'Map' },
        ],
        stacks: [],
      },
    ],
    suspects: [],
    heaps: [
      { name: `page${text}`, space: 'js', tracked: true, ...sizes(253) },
      { name: `go.wasm${text}`, space: 'wasm', tracked: false, ...sizes(0) },
    ],
    sources: [
      {
        url: culprit.url,
        line: 30,
        column: 19,
        first_line: 29,
        caret: 19,
        text: `{\n  const rows = db.prepare(sql);${text}\n}`,
      },
    ],
    states: [{ name: `home${text}`, screenshot: PIXEL }],
  };
}

/** A result with no leak and `count` suspects, whose measurements are uneven. */
export function undecided(count = 1, text = '') {
  const base = result(text);
  const [leak] = base.leaks;
  const suspects = Array.from({ length: count }, (_, i) => ({
    ...leak,
    ...sizes(7200, [1, 2, 3, 13, 39]),
    rank: i + 1,
    id: i.toString(16).padStart(12, 'c'),
    verdict: 'undecided',
    doubt: `The run ran out of time at round 39.${text}`,
    remedy: `Run again with --extra-rounds 273.${text}`,
    parts: [{ title: leak.title, path: leak.paths[0], site: leak.culprit, bytes_per_round: 7200 }],
  }));
  const heaps = [{ ...base.heaps[0], ...sizes(253, [1, 2, 3, 13, 39]) }];
  return { ...base, extra_rounds: 36, passed: true, warnings: [], leaks: [], suspects, heaps };
}

/** Writes a file, and gives its path. An object is written as JSON. */
export function saved(contents, name = 'result.json') {
  const isRaw = typeof contents === 'string' || Buffer.isBuffer(contents);
  return path.join(folderWith({ [name]: isRaw ? contents : JSON.stringify(contents) }), name);
}

export const HOSTILE = `"'<img src=//127.0.0.1:1/x onerror=alert(1)></script></style>]]>&amp;\\%s%n[a](1){0}`;

/** A result that has HOSTILE everywhere, followed by escape codes and invalid UTF-8. */
export function hostileFile() {
  return saved(result(`${HOSTILE}\x1b[2J\x07\u009b\u202e\ud800\uffff`));
}
