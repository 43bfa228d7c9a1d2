// What tracing costs Speedometer 2: node bench/agent/speedometer.mjs FOLDER [PAIRS]
// FOLDER is a checkout of the branch release/2.1 of github.com/WebKit/Speedometer.
import fs from 'node:fs';
import path from 'node:path';
import { comparePairs, printMean, printTimes, recordWith } from './compare.mjs';

const PAGE = `<!doctype html><body>
<script src="resources/benchmark-runner.js"></script>
<script src="resources/tests.js"></script>
<script>
new BenchmarkRunner(Suites, {
  async didRunSuites({ tests }) {
    const times = Object.fromEntries(Object.entries(tests).map(([name, { total }]) => [name, total]));
    if (Object.keys(times).length < Suites.filter((suite) => !suite.disabled).length)
      times.failure = 'an app did not run';
    await fetch('report', { method: 'POST', body: JSON.stringify(times) });
    performance.mark('done');
  },
}).runMultipleIterations(1);
</script>`;

const [folder, pairs = 3] = process.argv.slice(2);
if (!folder || !fs.existsSync(path.join(folder, 'resources/tests.js'))) {
  console.error('Give the folder of a checkout of Speedometer 2.1.');
  process.exit(2);
}

const files = { 'index.html': PAGE };
for (const name of fs.readdirSync(path.join(folder, 'resources'), { recursive: true })) {
  const file = path.join(folder, 'resources', name);
  if (fs.statSync(file, { throwIfNoEntry: false })?.isFile())
    files[`resources/${name}`] = fs.readFileSync(file);
}

const times = await comparePairs(files, pairs, recordWith({ leastEvents: 1000 }));
printTimes(times);
printMean(times, { atMost: 1.25 });
