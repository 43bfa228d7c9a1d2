// The input that loop scripts send, as the page sees it, and the calls that are refused.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { INPUT_APP } from './input-app.mjs';
import { run } from './scripts.mjs';

const withNext = (body, settings = '') => `exports.url = 'index.html'; ${settings}
exports.loop = [{ check: () => true, async next() { ${body} } }];`;

test('each kind of input reaches the page in every round', async () => {
  const script = withNext(
    `log(innerWidth, innerHeight);
    await wcause.click(10, 20, { button: 'right' });
    await wcause.click('canvas', { button: 'middle', modifiers: ['Shift', 'Control'], position: [5, 6] });
    await wcause.dblclick([7, 8]);
    await wcause.drag([10, 10], [100, 50]);
    await wcause.drag(20, 20, 30, 80, { steps: 2 });
    await wcause.wheel('canvas', { deltaY: 120, modifiers: ['Control'] });
    await wcause.drag('#card', '#bin');
    await wcause.hover('#menu');
    await wcause.click('#item');
    await wcause.upload('#file', 'files/é.txt');
    await wcause.upload('#pick', ['files/é.txt']);
    await wcause.upload('#bin', 'files/é.txt', { drop: true });
    for (const selector of ['#deep', 'nav, x-outer div > x-inner [title="a > b, c"]', 'x-outer >>> button'])
      await wcause.click(selector);
    log(wcause.find('x-outer > button'), wcause.find('x-inner > button').id);
    const far = document.body.appendChild($('#bin'));
    far.style.marginTop = '200vh';
    await wcause.drag('#card', far, { steps: 1 });
    far.style.marginTop = '';
    scrollTo(0, 0);`,
    `exports.iterations = 2; exports.postNextSlep = 5;
    exports.viewport = { width: 500, height: 400 };`,
  );
  const files = { 'index.html': INPUT_APP, 'loop.js': script, 'files/é.txt': 'four' };
  const { marks, stderr } = await run(files);
  const round = [
    '500 400',
    'button 2 10,20 -',
    'button 1 5,6 SC',
    'button 0 7,8 -',
    'button 0 7,8 -',
    'double',
    'drag 10,10 100,50 true',
    'drag 20,20 30,80 true',
    'wheel 120 150,50 C',
    'dropped card',
    'item',
    'input é.txt 4',
    'picked é.txt 4',
    'dropped é.txt 4',
    'deep',
    'deep',
    'deep',
    ' deep',
    'dropped card',
  ];
  assert.deepEqual(marks, [...round, ...round]);
  assert.match(stderr, /ignoring `postNextSlep`.*did you mean `postNextSleep`/);
});

for (const [fault, script, message] of [
  [
    'an unknown option',
    withNext(`wcause.click('canvas', { buton: 'right' });`),
    /wcause\.click: there is no option `buton`; did you mean `button`\?\n.*loop\.js:2:60/,
  ],
  [
    'an upload that the script does not name',
    withNext(`wcause.upload('#file', 'loop' + '.js');`),
    /wcause\.upload: the script does not name the file 'loop\.js'.*loop\.js:2:/s,
  ],
]) {
  test(`${fault} gets status 2 and the line`, async () => {
    const { stderr } = await run({ 'index.html': INPUT_APP, 'loop.js': script }, { status: 2 });
    assert.match(stderr, message);
  });
}

test('a step that sticks shows what went wrong in the page, without credentials', async () => {
  const { stderr } = await run(
    {
      'index.html': '<!doctype html><script src="app.js"></script>',
      'app.js': `const handled = Promise.reject(new Error('handled late'));
fetch('gone.wasm?token=hunter2').then((reply) => {
  setTimeout(() => (handled.catch(() => {}), setTimeout(() => new Worker('worker.js').onmessage = () => (window.failed = true))));
  throw new Error('no module at ' + reply.url);
});`,
      'worker.js': `new PerformanceObserver(() => postMessage(0)).observe({ type: 'resource' }); fetch('gone.data').then((reply) => reply.text());`,
      'loop.js': `exports.url = 'index.html'; exports.timeout = 4000; exports.loop = [
        { check: () => window.failed, next() {} }, { check: () => false, next() {} }];`,
    },
    { status: 2 },
  );
  assert.match(stderr, /Uncaught errors in the page:\n +\/app\.js:4:9: Error: no module at/);
  assert.match(
    stderr,
    /Requests that failed:\n +\/gone\.wasm: .*404.*\n +\/gone\.data: status 404, in a worker/,
  );
  assert.doesNotMatch(stderr, /hunter2|handled late|favicon/);
});
