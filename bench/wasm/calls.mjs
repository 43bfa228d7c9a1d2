// What tracing costs sql.js making a million short calls into Wasm: node bench/wasm/calls.mjs [PAIRS]
import { comparePairs, printTimes } from '../agent/compare.mjs';

/** This runs in the page. A row takes four calls: step, data_count, column_type and column_double. */
async function workload(initSqlJs) {
  const [ROWS, REPEATS] = [250_000, 12];
  const SQL = await initSqlJs({ locateFile: (name) => `node_modules/sql.js/dist/${name}` });
  const database = new SQL.Database();
  database.run(`create table numbers as with recursive counter(n) as
    (select 1 union all select n + 1 from counter where n < ${ROWS}) select n from counter`);

  const times = {};
  async function scan(events) {
    let sum = 0;
    const statement = database.prepare('select n from numbers');
    const { port1, port2 } = new MessageChannel();
    const start = performance.now();
    for (let event = 0; event < events; event++) {
      for (let row = 0; row < ROWS / events && statement.step(); row++) sum += statement.get()[0];
      await new Promise((resume) => ((port1.onmessage = resume), port2.postMessage(0)));
    }
    statement.free();
    if (sum !== (ROWS * (ROWS + 1)) / 2) times.failure = `the rows add up to ${sum}`;
    return performance.now() - start;
  }

  // The first scan is not timed: V8 is still compiling, and the browser still starting.
  await scan(1);
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    for (const [name, events] of Object.entries({ 'one event': 1, '100 events': 100 })) {
      const label = `sql.js, a million calls in ${name}`;
      times[label] = (times[label] ?? 0) + (await scan(events)) / REPEATS;
    }
  }
  await fetch('report', { method: 'POST', body: JSON.stringify(times) });
  performance.mark('done');
}

const page = `<script src="node_modules/sql.js/dist/sql-wasm.js"></script><script>(${workload})(initSqlJs)</script>`;
printTimes(await comparePairs({ 'index.html': page }, process.argv[2] ?? 5), {
  'sql.js, a million calls in one event': { atMost: 1.2 },
});
