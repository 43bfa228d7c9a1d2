// Generated modules, under random hosts, through record and replay. For a long run, set WCAUSE_SEEDS
// to FIRST:COUNT.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { folderWith, record, root, wcause, wcauseJson } from '../support/wcause.mjs';
import { ALL_FEATURES, COMMON_FEATURES } from '../wasm/generator/module.mjs';
import { opcodesText } from '../wasm/generator/opcodes.mjs';
import { instantiate, writeReplay } from './support.mjs';

const [first, count] = (process.env.WCAUSE_SEEDS ?? '0:24').split(':').map(Number);

/** A process has address space for only so many memories, and the page keeps each instance. */
const SEEDS_PER_PAGE = 12;

function stateOf(exports, prefix) {
  const hash = (buffer) =>
    new Int32Array(buffer).reduce((sum, word) => (Math.imul(sum, 31) + word) | 0, 0);
  const seen = (value) =>
    value.buffer ? hash(value.buffer) : typeof value.value === 'bigint' && `${value.value}`;
  const names = Object.keys(exports).filter((name) =>
    new RegExp(`^${prefix}(memory|global)`).test(name),
  );
  return JSON.stringify(names.map((name) => seen(exports[name])));
}

async function recordSeeds(seeds, features) {
  const generator = path.join(root, 'tests/wasm/generator');
  const files = fs
    .readdirSync(generator)
    .map((name) => [name, fs.readFileSync(path.join(generator, name))]);
  const page = `<script type="module">
    import { parseOpcodes } from './binary.mjs';
    import { Choices } from './choices.mjs';
    import { exercise } from './host.mjs';
    import { generate } from './module.mjs';
    const opcodes = parseOpcodes(${JSON.stringify(opcodesText)});
    window.kept = [];
    try {
      for (const seed of ${JSON.stringify(seeds)}) {
        const generated = generate(new Choices(seed), opcodes, ${JSON.stringify(features)});
        const { exports } = exercise(WebAssembly, generated, seed);
        kept.push(exports);
        performance.mark(exports ? (${stateOf})(exports, '') : 'its start function failed');
      }
    } finally {
      performance.mark('done');
    }</script>`;
  const trace = await record(folderWith({ ...Object.fromEntries(files), 'index.html': page }), [
    '--replayable',
  ]);
  const states = (await wcauseJson(['graph', trace])).nodes
    .flatMap((node) => node.marks)
    .slice(0, -1);
  assert.equal(states.length, seeds.length);
  return { trace, states };
}

async function assertVerified(trace, seeds) {
  const { status, stdout, stderr } = await wcause(['replay', trace, '--verify'], {
    status: [0, 1, 2],
  });
  assert.equal(status, 0, `seeds from ${seeds[0]}:\n${stdout}${stderr}`);
  assert.equal(stdout.match(/ verified: /g).length, seeds.length);
}

for (let start = first; start < first + count; start += SEEDS_PER_PAGE) {
  const seeds = Array.from(
    { length: Math.min(SEEDS_PER_PAGE, first + count - start) },
    (_, i) => start + i,
  );

  test(`modules with any features verify, from seed ${start}`, async () => {
    await assertVerified((await recordSeeds(seeds, ALL_FEATURES)).trace, seeds);
  });

  test(`modules with common features reach the page's state in Node, from seed ${start}`, async () => {
    const { trace, states } = await recordSeeds(seeds, COMMON_FEATURES);
    for (const [i, state] of states.entries()) {
      const { bytes, stderr } = await writeReplay(trace, [
        '--instance',
        `${i}`,
        '--until',
        'mark:done',
      ]);
      const exports = instantiate(bytes);
      exports._start();
      if (state.startsWith('['))
        assert.equal(stateOf(exports, 'app.'), state, `seed ${seeds[i]}: ${stderr}`);
    }
  });
}
