// What tracing costs a page that is heavy in listeners and messages: node bench/agent/events.mjs [PAIRS]
import fs from 'node:fs';
import { comparePairs, printTimes, recordWith } from './compare.mjs';

const folder = new URL('page/', import.meta.url);
const files = Object.fromEntries(
  fs.readdirSync(folder).map((name) => [name, fs.readFileSync(new URL(name, folder))]),
);

const traced = recordWith({ leastEvents: 50_000 });
printTimes(await comparePairs(files, process.argv[2] ?? 5, traced), {
  'list with listeners and a worker': { atMost: 1.3 },
});
