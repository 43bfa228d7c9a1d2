// What heap tracking costs sql.js, as `wcause leak` runs it: node bench/linear/tracking.mjs [RUNS]
import path from 'node:path';
import { folderWith, wcause } from '../../tests/support/wcause.mjs';
import { compare, printRatios } from '../agent/compare.mjs';

const ROUNDS = 6;

/** This runs in the page. It reports the best time of each part, over all the rounds. */
async function workload(initSqlJs, rounds) {
  const SQL = await initSqlJs({ locateFile: (name) => `node_modules/sql.js/dist/${name}` });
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
  };
  const best = {};
  let done = 0;
  globalThis.round = async () => {
    const database = new SQL.Database();
    for (const [name, part] of Object.entries(parts)) {
      const start = performance.now();
      part(database);
      best[`sql.js: ${name}`] = Math.min(
        best[`sql.js: ${name}`] ?? Infinity,
        performance.now() - start,
      );
    }
    database.close();
    if (++done < rounds) return;
    const total = Object.values(best).reduce((sum, ms) => sum + ms);
    await fetch('report', {
      method: 'POST',
      body: JSON.stringify({ ...best, 'sql.js: all': total }),
    });
  };
  while (!globalThis.location.search && done < rounds) {
    await globalThis.round();
    await new Promise((resume) => setTimeout(resume, 100));
  }
}

function findLeaks(url) {
  const script =
    'exports.loop = [{ check: () => !!globalThis.round, next: () => globalThis.round() }];';
  const loop = path.join(folderWith({ 'loop.js': script }), 'loop.js');
  const rounds = ['--rounds', `${ROUNDS}`, '--extra-rounds', '0'];
  return wcause(['leak', loop, '--url', `${url}?driven`, ...rounds], { status: [0, 1] });
}

const page = `<script src="node_modules/sql.js/dist/sql-wasm.js"></script>
  <script>(${workload})(initSqlJs, ${ROUNDS})</script>`;
printRatios(await compare({ 'index.html': page }, '', Number(process.argv[2] ?? 2), findLeaks));
