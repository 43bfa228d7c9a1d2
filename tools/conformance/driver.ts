// Runs in the browser. Opens the pages that the runner names, each in a frame, and reports on them.
import type { Outcomes } from './suite';

type Scope = Window & typeof globalThis;
type Finish = (outcomes: Outcomes) => void;

/** A test of testharness.js, or the harness itself. */
interface Verdict {
  name: string;
  status: number;
  message: string | null;
}

const TEST_STATUS = ['pass', 'fail', 'timeout', 'not run', 'unsupported'];
const HARNESS_STATUS = ['pass', 'error', 'timeout', 'unsupported'];
const PAGE = '(page)';

function ofPage(status: string, message = ''): Outcomes {
  return { [PAGE]: { status, message } };
}

function harnessOutcomes(tests: Verdict[], harness: Verdict): Outcomes {
  const outcomes = ofPage(HARNESS_STATUS[harness.status], harness.message ?? '');
  // The test may have broken its own window's iterators.
  for (let i = 0; i < tests.length; i++) {
    const { name, status, message } = tests[i];
    outcomes[name] = { status: TEST_STATUS[status], message: message ?? '' };
  }
  return outcomes;
}

/** Gives `scope` the object that test262 expects of its host. */
function addHost(scope: Scope): object {
  const { document } = scope;
  const $262 = {
    global: scope,
    createRealm: () =>
      addHost(document.body.appendChild(document.createElement('iframe')).contentWindow as Scope),
    evalScript: (text: string) =>
      document.body.append(Object.assign(document.createElement('script'), { text })),
    detachArrayBuffer: (buffer: ArrayBuffer) => structuredClone(buffer, { transfer: [buffer] }),
  };
  return Object.assign(scope, { $262 }).$262;
}

function hostTest262(finish: Finish, scope: Scope, isAsync: boolean, expectedError: string): void {
  const conclude = (passed: boolean, message: string): void =>
    finish(ofPage(passed ? 'pass' : 'fail', passed ? '' : message));
  addHost(scope);
  Object.assign(scope, { print: (text: string) => conclude(text.endsWith('Complete'), text) });
  scope.addEventListener('error', ({ error, message }) =>
    conclude(expectedError !== '' && error?.constructor?.name === expectedError, message),
  );
  if (!isAsync)
    scope.addEventListener('load', () => conclude(!expectedError, 'nothing was thrown'));
}

async function runPage(page: string, timeoutMs: number): Promise<Outcomes> {
  const frame = document.createElement('iframe');
  let timer;
  const outcomes = await new Promise<Outcomes>((finish) => {
    timer = setTimeout(() => finish(ofPage('timeout')), timeoutMs);
    Object.assign(frame, {
      src: page,
      reportHarness: (tests: Verdict[], harness: Verdict) =>
        finish(harnessOutcomes(tests, harness)),
      hostTest262: hostTest262.bind(undefined, finish),
    });
    document.body.append(frame);
  });
  clearTimeout(timer);
  // The frame's own code may still be on the stack.
  setTimeout(() => frame.remove());
  return outcomes;
}

async function runLane(timeoutMs: number): Promise<void> {
  for (let report = {}; ;) {
    const reply = await fetch('/runner/next', { method: 'POST', body: JSON.stringify(report) });
    const page = await reply.text();
    if (page === '') return;
    report = { [page]: await runPage(page, timeoutMs) };
  }
}

const settings = new URLSearchParams(location.search);
const lanes = { length: Number(settings.get('lanes')) };
await Promise.all(Array.from(lanes, () => runLane(Number(settings.get('timeout')))));
performance.mark('runner:done');
await fetch('/runner/done');
