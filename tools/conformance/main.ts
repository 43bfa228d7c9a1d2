// Compares testharness.js or test262 tests, traced and untraced. See docs/transparency.md.
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { type Pace, runPages, traced, untraced } from './browsers';
import { type Server, serve } from './server';
import { type Outcomes, readFile, type Suite } from './suite';
import { ISOLATION, test262 } from './test262';
import { testharness } from './testharness';

const USAGE = 'usage: main.ts [--lanes N] [--timeout SECONDS] ROOT [PATH...]';

/** The outcomes of one page, untraced and traced. */
type Pair = [untraced: Outcomes, traced: Outcomes];

function filesIn(root: string, paths: string[]): string[] {
  return paths.flatMap((name) => {
    const place = path.join(root, name);
    const isFolder = fs.statSync(place).isDirectory();
    const inside = isFolder ? fs.readdirSync(place, { recursive: true, encoding: 'utf8' }) : [''];
    return inside.sort().map((file) => path.join('/', name, file));
  });
}

function differingChecks([before, after]: Pair): string[] {
  const names = Object.keys({ ...before, ...after });
  return names.filter((name) => before[name]?.status !== after[name]?.status);
}

async function runPairs(server: Server, pace: Pace, pages: string[]): Promise<Map<string, Pair>> {
  const before = await runPages(server, untraced, pace, pages);
  const after = await runPages(server, traced, pace, pages);
  return new Map(pages.map((page) => [page, [before.get(page)!, after.get(page)!]]));
}

function differingPages(pairs: Map<string, Pair>): string[] {
  return [...pairs].filter(([, pair]) => differingChecks(pair).length > 0).map(([page]) => page);
}

function printDifference(page: string, pair: Pair): void {
  console.log(page);
  for (const name of differingChecks(pair)) {
    const [before, after] = pair.map(
      (outcomes) => outcomes[name] ?? { status: 'absent', message: '' },
    );
    const message = (after.message || before.message).replace(/\s+/g, ' ').slice(0, 200);
    console.log(
      `  ${name}: ${before.status} untraced, ${after.status} traced${message && `: ${message}`}`,
    );
  }
}

function printCounts(pairs: Pair[], retried: number, skipped: number): void {
  const count = (of: (pair: Pair) => unknown[]): number => pairs.flatMap(of).length;
  const passes = (side: number): number =>
    count((pair) => Object.values(pair[side]).filter(({ status }) => status === 'pass'));
  const differing = pairs.filter((pair) => differingChecks(pair).length > 0).length;
  console.log(
    `pages: ${pairs.length} run, ${differing} differ, ${retried - differing} agree only when run again, ${skipped} skipped`,
  );
  console.log(
    `checks: ${count(([before]) => Object.keys(before))} run, ${passes(0)} pass untraced, ${passes(1)} pass traced, ${count(differingChecks)} differ`,
  );
}

function suiteAt(root: string): { suite: Suite; headers: Record<string, string> } {
  if (readFile(root, 'resources/testharness.js')) return { suite: testharness(root), headers: {} };
  if (readFile(root, 'harness/assert.js')) return { suite: test262(root), headers: ISOLATION };
  throw new Error(`${root} has neither resources/testharness.js nor harness/assert.js`);
}

/** Gives whether all pages agree. */
async function compare(root: string, paths: string[], pace: Pace): Promise<boolean> {
  const { suite, headers } = suiteAt(root);
  const files = filesIn(root, paths);
  const pages = files.flatMap((file) => (suite.isOutOfReach(file) ? [] : suite.pagesOf(file)));
  if (pages.length === 0) throw new Error(`found no tests in ${paths.join(', ')}`);
  const server = await serve(suite, headers);
  try {
    const pairs = await runPairs(server, pace, pages);
    // Pages that run side by side disturb each other, and some depend on timing.
    const suspects = differingPages(pairs);
    const again = await runPairs(server, { ...pace, lanes: 1 }, suspects);
    for (const [page, pair] of again) pairs.set(page, pair);
    const differing = differingPages(again);
    for (const page of differing) printDifference(page, pairs.get(page)!);
    const skipped = files.flatMap((file) => suite.pagesOf(file)).length - pages.length;
    printCounts([...pairs.values()], suspects.length, skipped);
    return differing.length === 0;
  } finally {
    server.close();
  }
}

async function main(): Promise<number> {
  const { values, positionals } = parseArgs({
    options: {
      lanes: { type: 'string', default: '4' },
      timeout: { type: 'string', default: '15' },
    },
    allowPositionals: true,
  });
  const [root, ...paths] = positionals;
  const pace = { lanes: Number(values.lanes), timeoutMs: 1000 * Number(values.timeout) };
  if (!root || !(pace.lanes >= 1 && pace.timeoutMs > 0)) throw new Error(USAGE);
  return (await compare(root, paths.length > 0 ? paths : ['.'], pace)) ? 0 : 1;
}

main().then(
  (status) => (process.exitCode = status),
  (error: Error) => {
    console.error(error.message);
    process.exitCode = 2;
  },
);
