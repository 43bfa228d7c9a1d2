// Traces of apps that use libraries, for the views that fold those.
import { Trace } from './traces.mjs';

export const APP = 'http://app.test/app.js';
export const GRID = 'http://app.test/node_modules/@acme/grid/dist/grid.js';

const SOURCE = `document.querySelector('#open').addEventListener('click', async function openSales() {
  const table = await grid.table(rows);
  await table.delete();
  setTimeout(() => done());
});
document.querySelector('#help').addEventListener('click', function showHelp() {
`;

/** A frame of the app at the first `word` in a line of its source. */
function at(line, word, name = '') {
  return { name, url: APP, line, column: SOURCE.split('\n')[line - 1].indexOf(word) + 1 };
}

const inGrid = (name) => ({ name, url: GRID, line: 1, column: 9 });

/**
 * Two buttons call a minified library, whose work is all microtasks named `g`. Only the first
 * waits for it. `turns` is how many microtasks each call takes.
 */
export function gridTrace(turns = 30) {
  const trace = new Trace();
  const page = trace.context();
  trace.collector.add('resource', { url: APP, bytes: SOURCE });
  const load = page.event('document', 'http://app.test/', { root: 1 });
  const script = page.event('script', APP, { causes: [page.action(load, 'parse')] });
  const listeners = {
    open: page.action(script, 'addEventListener', [at(1, 'addEventListener')]),
    help: page.action(script, 'addEventListener', [at(6, 'addEventListener')]),
  };

  const click = (id) => {
    const input = page.event('input', `click on button#${id}`, { root: 1 });
    const causes = [page.action(input, 'dispatch'), [listeners[id], 'registration']];
    return page.event('listener', `click on button#${id}`, { causes });
  };
  // An engine adds the function that waits to the stacks of the library's own events.
  const work = (event, caller, waiter = []) => {
    for (let turn = 0; turn < turns; turn++) {
      const stack = [inGrid('q'), ...(turn ? waiter : caller)];
      const causes = [page.action(event, 'queueMicrotask', stack)];
      const calls = { S: 3, malloc: 2, _ZN4grid4drawEv: 1 };
      event = page.event('microtask', 'g', { causes, calls });
    }
    return event;
  };
  const call = (event, line, word, marks) => {
    const frame = at(line, word, 'openSales');
    const waiting = page.action(event, 'await', [frame]);
    const last = work(event, [frame], [at(line, 'await', 'openSales')]);
    const causes = [[waiting, 'registration'], page.action(last, 'resolve')];
    return page.event('promise', '', { causes, marks });
  };

  for (let round = 0; round < 3; round++) {
    call(call(click('open'), 2, 'table('), 3, '(', ['shown']);
    work(click('help'), []);
  }
  return trace;
}

/** Four requests in a row, each through the same listeners of the app's own in a worker and the page. */
export function dispatcherTrace() {
  const trace = new Trace();
  const page = trace.context();
  const worker = trace.context('worker', 'http://app.test/worker.js');
  const frame = (name, line) => [{ name, url: APP, line, column: 1 }];
  let event = page.event('input', 'click on button#go', { root: 1 });
  ['connect', 'prepare', 'query', 'finish'].forEach((name, i) => {
    const waiting = page.action(event, 'await', frame(name, 10 + i));
    const asked = worker.event('message', 'message on self', {
      causes: [page.action(event, 'postMessage', frame(name, 10 + i))],
    });
    const told = page.event('message', 'message on Worker', {
      causes: [worker.action(asked, 'postMessage', frame('serve', 1))],
    });
    event = page.event('promise', 'reply', {
      causes: [[waiting, 'registration'], page.action(told, 'resolve')],
      marks: [name],
    });
  });
  return trace;
}
