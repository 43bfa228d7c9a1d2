// What tracing costs a page that is heavy in listeners and messages: node bench/agent/events.mjs [ROUNDS]
import fs from 'node:fs';
import { compare, printRatios } from './compare.mjs';

const folder = new URL('page/', import.meta.url);
const files = Object.fromEntries(
  fs.readdirSync(folder).map((name) => [name, fs.readFileSync(new URL(name, folder))]),
);

printRatios(await compare(files, '', Number(process.argv[2] ?? 3)));
