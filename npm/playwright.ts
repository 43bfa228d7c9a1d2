// A Playwright Test fixture that checks a page for leaks, on top of `wcause leak --attach`.
import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { test as base, type Browser, type Page, type TestInfo } from '@playwright/test';

export { expect } from '@playwright/test';

/** What passes, and how it is shown. A relative path starts at the Playwright config's folder. */
export interface LeakOptions {
  /** JSON results of earlier runs. Only leaks that they lack fail the test. */
  baseline?: string | string[];
  /** A leak of the baseline fails if it has grown by more than this factor. */
  tolerance?: number;
  /** Pass while the leaks come to no more than this a round, such as 4096 or '10KB'. */
  budget?: number | string;
  /** A file that lists the leaks to let pass. */
  ignore?: string;
  /** Fail on undecided growth too. */
  strict?: boolean;
  /** Debug modules, symbol maps, source maps and sources: files or folders. */
  symbols?: string | string[];
}

/** The settings of a whole project or file. wcause starts with these before the page opens. */
export interface LeakSettings extends LeakOptions {
  /** Rounds that are each measured, at least 3. */
  rounds?: number;
  /** The most rounds to add, to see whether growth stops. */
  extraRounds?: number;
  /** More arguments for the run, such as `['--timeout', '120']`. */
  args?: string[];
}

export interface Leak {
  id: string;
  paths: string[];
  [key: string]: unknown;
}

/** The report, as `--format json` writes it. */
export interface LeakResult {
  passed: boolean;
  leaks: Leak[];
  suspects: Leak[];
  warnings: string[];
  [key: string]: unknown;
}

/**
 * Calls `round` as often as wcause needs, and fails the test if the page leaks. `round` must leave
 * the page in the state in which it found it. `options.page` is for a page other than the test's.
 */
export type CheckLeaks = (
  round: (index: number) => unknown,
  options?: LeakOptions & { page?: Page },
) => Promise<LeakResult>;

export interface LeakFixtures {
  checkLeaks: CheckLeaks;
  leakSettings: LeakSettings;
}

interface Outcome {
  status: number | null;
  stdout: string;
  stderr: string;
}

interface Run {
  isReady: Promise<boolean>;
  done: Promise<Outcome>;
  stop(): Promise<Outcome>;
}

declare const wcause: { round(): Promise<boolean> };

const READY = 'Waiting for wcause.round()';
const PORT_FLAG = '--remote-debugging-port=';
const JS_FLAGS = '--js-flags=';
/** The rounds end after 200 s, and the diagnosis follows. */
const MS_FOR_CHECK = 600_000;
const [CLEAN, LEAKS] = [0, 1];

function findProgram(): string {
  if (process.env.WCAUSE) return process.env.WCAUSE;
  const own = path.join(__dirname, 'bin', 'wcause');
  if (!existsSync(own)) throw new Error(`${own} is missing. Set WCAUSE to the wcause program.`);
  return own;
}

function start(args: string[], info: TestInfo): Run {
  const { configFile } = info.config;
  const program = findProgram();
  const child = spawn(program.includes('/') ? path.resolve(program) : program, args, {
    cwd: configFile && path.dirname(configFile),
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let [stdout, stderr] = ['', ''];
  child.stdout.setEncoding('utf8').on('data', (text: string) => (stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text: string) => (stderr += text));
  const done = new Promise<Outcome>((resolve) => {
    child.on('error', (error) => (stderr += `cannot run ${program}: ${error.message}`));
    child.on('close', (status) => resolve({ status, stdout, stderr }));
  });
  const isReady = new Promise<boolean>((resolve) => {
    child.stderr.on('data', () => stderr.includes(READY) && resolve(true));
    void done.then(() => resolve(false));
  });
  return { isReady, done, stop: () => (child.kill('SIGTERM'), done) };
}

/** Gives the outcome if it is a verdict. */
function checked(outcome: Outcome): Outcome {
  if (outcome.status === CLEAN || outcome.status === LEAKS) return outcome;
  const complaint = outcome.stderr.search(/^wcause: /m);
  throw new Error(`The leak check failed.\n${outcome.stderr.slice(Math.max(complaint, 0))}`);
}

function flags(values: Record<string, string | number | string[] | undefined>): string[] {
  return Object.entries(values).flatMap(([name, value]) =>
    [value ?? []].flat().flatMap((each) => [`--${name}`, String(each)]),
  );
}

/** Of a repeated flag Chromium takes the last, so ours joins the user's. */
function withOurArguments(args: string[]): string[] {
  const jsFlags = args.filter((arg) => arg.startsWith(JS_FLAGS)).pop() ?? JS_FLAGS;
  const port = args.some((arg) => arg.startsWith(PORT_FLAG)) ? [] : [`${PORT_FLAG}0`];
  // V8 would give an object that it has moved the allocation stack of another.
  return [...args, ...port, `${jsFlags} --no-compact`];
}

/** A browser that chooses its own port, as parallel workers need, writes it to its profile. */
async function debuggingPort(browser: Browser): Promise<string> {
  const session = await browser.newBrowserCDPSession();
  const { commandLine } = await session.send('SystemInfo.getInfo');
  await session.detach();
  const port = /--remote-debugging-port=(\d+)/.exec(commandLine)?.[1];
  const profile = /--user-data-dir=(.*?)(?: --|$)/.exec(commandLine)?.[1];
  if (!port || !profile) throw new Error('wcause needs a browser that its own fixture launched.');
  if (port !== '0') return port;
  return readFileSync(path.join(profile, 'DevToolsActivePort'), 'utf8').split('\n')[0];
}

async function goRound(run: Run, page: Page, round: (index: number) => unknown): Promise<void> {
  // If wcause is killed, the page never answers.
  const hasEnded = run.done.then(() => false);
  const wantsRound = (): Promise<boolean> =>
    Promise.race([page.evaluate(() => wcause.round()), hasEnded]);
  for (let index = 0; await wantsRound(); index++) await round(index);
  checked(await run.done);
}

/** Judges the trace, attaches the reports, and throws the text of one that does not pass. */
async function report(trace: string, options: LeakOptions, info: TestInfo): Promise<LeakResult> {
  const leak = async (...args: string[]): Promise<Outcome> =>
    checked(await start(['leak', ...args], info).done);
  const { baseline, tolerance, budget, ignore, symbols, strict } = options;
  const gate = flags({ baseline, tolerance, budget, ignore, symbols });
  const [json, html] = [info.outputPath('leaks.json'), info.outputPath('leaks.html')];
  await leak(trace, '-o', json, ...gate, ...(strict ? ['--strict'] : []));
  await leak('--from', json, '-o', html);
  await info.attach('leaks.html', { path: html, contentType: 'text/html' });
  await info.attach('leaks.json', { path: json, contentType: 'application/json' });

  const result = JSON.parse(readFileSync(json, 'utf8')) as LeakResult;
  if (!result.passed) {
    const failure = new Error('The leak check did not pass.');
    // Playwright would take the report's frames for the test's, if `stack` had them.
    const { stack } = failure;
    const message = `${failure.message}\n\n${(await leak('--from', json)).stdout}`;
    throw Object.assign(failure, { message, stack });
  }
  const doubts = result.suspects.map(({ paths }) => `undecided growth: ${paths[0]}`);
  for (const description of [...doubts, ...result.warnings])
    info.annotations.push({ type: 'wcause', description });
  return result;
}

const tracePath = (info: TestInfo): string => info.outputPath('leak-run.bin');

export const test = base.extend<
  LeakFixtures & { wcauseRun: Run | undefined },
  { wcausePort: string | undefined }
>({
  leakSettings: [{}, { option: true }],

  // `launch` takes all else from the config. A later `test.use` would replace `launchOptions`.
  browser: [
    async ({ playwright, browserName, launchOptions, connectOptions }, use) => {
      const type = playwright[browserName];
      const args = launchOptions.args ?? [];
      const browser = connectOptions
        ? await type.connect(connectOptions.wsEndpoint, connectOptions)
        : await type.launch({ args: browserName === 'chromium' ? withOurArguments(args) : args });
      await use(browser);
      await browser.close();
    },
    { scope: 'worker', timeout: 0 },
  ],

  wcausePort: [
    async ({ browser, browserName, connectOptions }, use) =>
      use(browserName === 'chromium' && !connectOptions ? await debuggingPort(browser) : undefined),
    { scope: 'worker', box: true },
  ],

  // It is automatic so that it comes before the hooks and fixtures that load the page.
  wcauseRun: [
    async ({ wcausePort: attach, leakSettings }, use, info) => {
      if (!attach) return use(undefined);
      const { rounds, extraRounds, args = [] } = leakSettings;
      const trace = tracePath(info);
      mkdirSync(path.dirname(trace), { recursive: true });
      const run = start(
        ['leak', ...flags({ attach, trace, rounds, 'extra-rounds': extraRounds }), ...args],
        info,
      );
      if (!(await run.isReady)) checked(await run.done);
      await use(run);
      if ((await run.stop()).status !== LEAKS) rmSync(trace, { force: true });
    },
    { auto: true, box: true },
  ],

  checkLeaks: async ({ page, wcauseRun: run, leakSettings, browserName }, use, info) => {
    let isUsed = false;
    await use(async (round, options = {}) => {
      info.skip(browserName !== 'chromium', 'wcause finds leaks in Chromium only');
      if (!run) throw new Error('wcause cannot join a remote browser. Leave out connectOptions.');
      if (isUsed) throw new Error('A test can call checkLeaks only once.');
      isUsed = true;
      if (info.timeout > 0) info.setTimeout(info.timeout + MS_FOR_CHECK);
      await base.step('Check for leaks', () => goRound(run, options.page ?? page, round));
      return report(tracePath(info), { ...leakSettings, ...options }, info);
    });
  },
});
