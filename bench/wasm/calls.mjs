// What tracing costs sql.js making a million short calls into Wasm: node bench/wasm/calls.mjs [ROUNDS]
import { compare, printRatios } from '../agent/compare.mjs';

/** This runs in the page. A row takes four calls: step, data_count, column_type and column_double. */
async function workload(initSqlJs) {
  const ROWS = 250_000;
  const SQL = await initSqlJs({ locateFile: (name) => `node_modules/sql.js/dist/${name}` });
  const database = new SQL.Database();
  database.run(`create table numbers as with recursive counter(n) as
    (select 1 union all select n + 1 from counter where n < ${ROWS}) select n from counter`);

  async function scan(events) {
    const statement = database.prepare('select n from numbers');
    const { port1, port2 } = new MessageChannel();
    const start = performance.now();
    for (let event = 0; event < events; event++) {
      for (let row = 0; row < ROWS / events && statement.step(); row++) statement.get();
      await new Promise((resume) => ((port1.onmessage = resume), port2.postMessage(0)));
    }
    statement.free();
    return performance.now() - start;
  }

  const best = {};
  for (let repeat = 0; repeat < 12; repeat++) {
    for (const [name, events] of Object.entries({ 'one event': 1, '100 events': 100 })) {
      const label = `sql.js, a million calls in ${name}`;
      best[label] = Math.min(best[label] ?? Infinity, await scan(events));
    }
  }
  await fetch('report', { method: 'POST', body: JSON.stringify(best) });
  performance.mark('done');
}

const page = `<script src="node_modules/sql.js/dist/sql-wasm.js"></script><script>(${workload})(initSqlJs)</script>`;
printRatios(await compare({ 'index.html': page }, '', Number(process.argv[2] ?? 3)));
