// What heap tracking costs an app on sql.js that leaks, with its sampling and its censuses.
// Usage: node bench/linear/tracking.mjs [PAIRS]
/* global $wcause */
import assert from 'node:assert/strict';
import path from 'node:path';
import { folderWith, wcauseJson } from '../../tests/support/wcause.mjs';
import { comparePairs, printTimes } from '../agent/compare.mjs';

// As far as a run with lost blocks goes by default.
const ROUNDS = 13;

/** This runs in the page. It reports the time of each part, over all the rounds. */
async function workload(initSqlJs, rounds) {
  const SQL = await initSqlJs({ locateFile: (name) => `node_modules/sql.js/dist/${name}` });
  const kept = new SQL.Database();
  const parts = {
    'parse and run 8,000 statements'(database) {
      database.run('create table orders (id integer primary key, region text, note text); begin');
      for (let i = 0; i < 8000; i++) {
        database.run(
          `insert into orders (region, note) values ('r${i % 40}', hex(zeroblob(${i % 300})))`,
        );
      }
      database.run('commit');
    },
    'plan and run 1,500 joins'(database) {
      for (let i = 0; i < 1500; i++) {
        database.exec(`select a.region, upper(b.note) from orders a join orders b on b.id = a.id + 1
          where a.id between ${i} and ${i + 3} order by 2`);
      }
    },
    'bind 20,000 strings'(database) {
      const statement = database.prepare('select replace(?, "a", "bb") || ?');
      for (let i = 0; i < 20000; i++) statement.get([`a banana ${i}`, 'x'.repeat(i % 200)]);
      statement.free();
    },
    'leak 100 statements'() {
      for (let i = 0; i < 100; i++) kept.prepare(`select upper(?), ${i}`).bind(['a banana']);
    },
  };
  const times = { 'sql.js: all': 0 };
  function timed(name, work) {
    const start = performance.now();
    const result = work();
    const ms = performance.now() - start;
    times['sql.js: all'] += ms;
    if (name) times[`sql.js: ${name}`] = (times[`sql.js: ${name}`] ?? 0) + ms;
    return result;
  }
  if (globalThis.location.search) {
    const { call } = $wcause;
    $wcause.call = (name, argument) =>
      /^heap\.(measure|round|collect)$/.test(name)
        ? timed('', () => call(name, argument))
        : call(name, argument);
  }
  let done = 0;
  globalThis.round = async () => {
    // A further round is there so that the last census has been taken.
    if (done++ === rounds) await fetch('report', { method: 'POST', body: JSON.stringify(times) });
    if (done > rounds) return;
    const database = new SQL.Database();
    for (const [name, part] of Object.entries(parts)) timed(name, () => part(database));
    database.close();
  };
  while (!globalThis.location.search && done <= rounds) {
    await globalThis.round();
    await new Promise((resume) => setTimeout(resume, 100));
  }
}

async function findLeaks(url) {
  const script =
    'exports.loop = [{ check: () => !!globalThis.round, next: () => globalThis.round() }];';
  const loop = path.join(folderWith({ 'loop.js': script }), 'loop.js');
  const rounds = ['--rounds', '3', '--extra-rounds', `${ROUNDS - 3}`];
  const { leaks } = await wcauseJson(['leak', loop, '--url', `${url}?driven`, ...rounds], {
    status: 1,
  });
  assert.ok(
    leaks.some(({ space, stacks }) => space === 'wasm' && stacks.length > 0),
    'the leak was not found',
  );
}

const page = `<script src="node_modules/sql.js/dist/sql-wasm.js"></script>
  <script>(${workload})(initSqlJs, ${ROUNDS})</script>`;
printTimes(await comparePairs({ 'index.html': page }, process.argv[2] ?? 5, findLeaks), {
  'sql.js: all': { atMost: 1.3 },
});
