// The loop-script language, seen through the marks of a recorded run.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { withSite } from '../support/site.mjs';
import { run } from './scripts.mjs';

const COUNTING = `let visits = 0;
exports.url = 'index.html?é';
exports.iterations = 2;
exports.loop = [{ check: () => true, next() { performance.mark('é' + ++visits + location.search); } }];
`;

test('a script reads the same however it was saved, and wherever', async () => {
  const windows = `\ufeff${COUNTING.replaceAll('\n', '\r\n')}`;
  for (const saved of [windows, Buffer.from(windows, 'utf16le')]) {
    const script = 'my tésts #1/loop.js';
    const { marks } = await run({ [script]: saved, 'my tésts #1/index.html': '' }, { script });
    assert.deepEqual(marks, ['é1?%C3%A9', 'é2?%C3%A9']);
  }
});

test('ES module syntax works, under a policy that forbids eval', async () => {
  const named = `// export const nothing
    const text = \`export default\`, timeout = 'not exported';
    export const iterations = 1, postNextSleep = await 0;
    const steps = [{ check: async () => true, next() { performance.mark(text); } }];
    export { steps as loop };`;
  const byDefault = `export default { iterations: 1, loop: [{ check: () => 1, next: () => performance.mark('export default') }] };`;
  const headers = {
    'content-security-policy': "default-src 'none'; require-trusted-types-for 'script'",
  };
  await withSite(
    { 'index.html': '<body>' },
    async (site) => {
      for (const source of [named, byDefault]) {
        assert.deepEqual((await run({ 'loop.js': source }, { args: [site.url] })).marks, [
          'export default',
        ]);
      }
    },
    headers,
  );
});

test('login, setup and loop run in order, across navigations; research fields get one warning', async () => {
  const { marks, stderr } = await run(
    {
      'index.html': `<script>if (!localStorage.user) location = 'login.html';</script><body id="app">`,
      'login.html': `<form action="welcome.html" onsubmit="localStorage.user = 1"><button>Go</button></form>`,
      'welcome.html': 'Welcome',
      'loop.js': `const step = (name, selector, act) => ({
        check() { return document.querySelector(selector).isConnected; },
        next() { performance.mark(name); return act?.(); },
      });
      module.exports = {
        url: 'index.html', rewrite() {}, fixedLeaks: [], postLoginSleep: 200, postCheckSleep: 1,
        login: [step('login', 'form', () => wcause.click('button'))],
        setup: [step('setup', '#app')],
        loop: [step('a', '#app'), step('b', '#app')],
      };`,
    },
    { args: ['--rounds', '2'] },
  );
  assert.deepEqual(marks, ['login', 'setup', 'a', 'b', 'a', 'b']);
  assert.equal(stderr.match(/research fields: rewrite, fixedLeaks/g).length, 1);
});

test('wcause.click, type and press send real input, in order', async () => {
  const { marks, graph } = await run({
    'index.html': `<!doctype html><body style="margin:0"><canvas></canvas><p style="height:300vh"></p><input>
      <script>
        document.querySelector('canvas').onclick = (e) => performance.mark([e.isTrusted, e.offsetX, e.offsetY].join());
        onkeydown = (e) => { if (e.key.length === 1 && e.ctrlKey) performance.mark('control ' + e.code); };
        document.querySelector('input').onchange = (e) => performance.mark(e.target.value);
      </script>`,
    'loop.js': `exports.url = 'index.html'; exports.iterations = 1;
      exports.loop = [{ check: () => true, async next() {
        await wcause.click(30, 40);
        wcause.click('input'); wcause.type('old'); wcause.press('Control+a');
        wcause.type('A+é!?'); wcause.press('Backspace'); wcause.press('Enter');
      } }];`,
  });
  assert.deepEqual(marks, ['true,30,40', 'control KeyA', 'A+é!']);
  assert.ok(
    graph.nodes.some((node) => node.kind === 'input' && /click on canvas/.test(node.label)),
  );
});

test('wcause.click reaches an element in a frame that is offset, scrolled and scaled', async () => {
  const { marks } = await run({
    'index.html': `<!doctype html><body onclick="performance.mark('page')"><p style="height:150vh"></p>
      <iframe src="inner.html" style="margin-left:200px; border:20px solid; padding:15px; transform:scale(0.6)"></iframe>`,
    'inner.html': `<!doctype html><p style="height:900px"></p><button onclick="performance.mark('frame')">x</button>`,
    'loop.js': `exports.url = 'index.html'; exports.iterations = 1;
      const button = () => frames[0].document.querySelector('button');
      exports.loop = [{ check: button, next: () => wcause.click(button()) }];`,
  });
  assert.deepEqual(marks, ['frame']);
});

test('a step waits for requests and changes to end, but not for ever', async () => {
  const files = {
    'index.html': `<body><script>const load = () => fetch('data?delay=400').then(() => (document.title = 'loaded'))</script>`,
    data: '',
  };
  const loop = `exports.iterations = 1; exports.loop = [
    { check: () => true, next() { load(); } },
    { check: () => true, next() { performance.mark(document.title); requestAnimationFrame(function f(t) { document.title = t; requestAnimationFrame(f); }); } }];`;
  const { marks, stderr } = await withSite(files, (site) =>
    run({ 'loop.js': loop }, { args: [site.url] }),
  );
  assert.deepEqual(marks, ['loaded']);
  assert.match(stderr, /still changing after 3 s/);
});

test('a check that never holds is named, with a screenshot', async () => {
  const { stderr, cwd } = await run(
    {
      'loop.js': `exports.url = 'index.html'; exports.timeout = 4000; exports.loop = [
      { check: () => true, next() {} },
      { name: 'menu', check: () => document.querySelector('#menu').open, next() {} }];`,
    },
    { status: 2 },
  );
  assert.match(
    stderr,
    /loop\.js: loop\[1\]\.check \(step "menu"\): it did not hold within 4 s.*TypeError.*loop\.js:3/s,
  );
  const screenshot = fs.readFileSync(path.join(cwd, /\S+\.png/.exec(stderr)[0]));
  assert.equal(screenshot.toString('latin1', 1, 4), 'PNG');
});

const withNext = (body) =>
  `exports.url = 'index.html';\nexports.loop = [{ check: () => true, next() { ${body} } }];`;

for (const [fault, source, message] of [
  [
    'a syntax error',
    'exports.loop = [\n  { check() { return 1 + ; } }];',
    /loop\.js:2:26: SyntaxError.*return 1 \+ ;/s,
  ],
  [
    'a missing import',
    `import x from './x.js';\nexport const loop = [x];`,
    /loop\.js:1:15: Could not resolve "\.\/x\.js"/,
  ],
  ['a step without next', 'exports.loop = [{ check() {} }];', /loop\[0\]\.next must be a function/],
  ['no url', 'exports.loop = [{ check() {}, next() {} }];', /names no page/],
  [
    'a click on nothing',
    withNext(`wcause.click('#gone');`),
    /loop\[0\]\.next: .*nothing matches #gone/,
  ],
  [
    'a click on what is covered',
    withNext(
      `document.body.innerHTML = '<button>x</button><p id="veil" style="position:fixed; inset:0; margin:0">'; wcause.click('button');`,
    ),
    /loop\[0\]\.next: .*button is covered by p#veil/,
  ],
  [
    'a next that throws',
    withNext('missing();'),
    /ReferenceError: missing.*\n.*loop\.js:2:\d+\)\n$/,
  ],
]) {
  test(`a script with ${fault} gets status 2 and the place`, async () => {
    assert.match((await run({ 'loop.js': source }, { status: 2 })).stderr, message);
  });
}
