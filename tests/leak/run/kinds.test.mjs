// Each kind of leak is found and explained, and its fixed twin raises no alarm.
import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { findLeaks, leakAt, markedLine, pathsOf } from './apps.mjs';

const top = (name) => `${name} in the top scope of kinds.js`;

// What leaks, the function to blame, its path, and its space.
const KINDS = [
  ['an object', 'addProperty', 'window.app.byName', 'js'],
  ['an array', 'pushHeavy', 'window.app.history', 'js'],
  ['a Map', 'setEntry', 'window.app.sessions', 'js'],
  ['a Set', 'addMember', 'window.app.seen', 'js'],
  ['an exported array', 'pushLater', top('exported'), 'js'],
  ['a closure variable', 'concatenate', 'cache in the closure of openTab', 'js'],
  ['listeners on the window', 'listenToWindow', 'resize listeners on window', 'listener'],
  ['listener objects', 'listenWithObject', 'keydown listeners on main#panel', 'listener'],
  ['listeners of a second type', 'listenToPanel', 'wheel listeners on main#panel', 'listener'],
  ['DOM children', 'appendChild', 'children of main#panel', 'dom'],
  ['detached DOM', 'keepDetached', 'window.app.removed', 'dom'],
  ['intervals', 'startInterval', 'timers on window', 'js'],
  ['animation loops', 'startAnimation', 'animation frame callbacks on document', 'js'],
  ['resize observers', 'observeSize', 'ResizeObservers on button#open', 'js'],
  ['mutation observers', 'observeChanges', 'MutationObservers on head', 'js'],
  ['a list that grows at its head', 'prependLink', top('undo'), 'js'],
  ['a list that grows at its tail', 'appendLink', top('queue.first'), 'js'],
  ['a list with two ends', 'linkBothWays', 'window.app.tweens.first', 'js'],
  ['an array behind a handle', 'subscribe', 'window.app.store.topics.news.subscribers', 'js'],
  ['functions that wrap each other', 'wrapFunction', 'window.app.route', 'js'],
  ['a string', 'extendString', 'window.app.log', 'js'],
  ['an array of numbers', 'pushNumber', top('timings'), 'js'],
  ['a Map of numbers', 'setNumber', top('offsets'), 'js'],
  ['a buffer replaced by a larger one', 'enlargeBuffer', top('recording'), 'js'],
  ['an array among shifting siblings', 'pushAmongShifting', top('rooms[*].unread'), 'js'],
  ['an array whose holders are replaced', 'replaceHolders', top('state.inbox.mails'), 'js'],
  ['reactions to a promise', 'awaitForever', top('never'), 'js'],
  ['a promise whose resolver is kept', 'awaitSignIn', top('signedIn'), 'js'],
  ['adopted style sheets', 'adoptSheet', 'CSSStyleSheets on document', 'js'],
  ['an array in a WeakMap', 'pushInWeakMap', '(main#panel)[[WeakMap value]].marks', 'js'],
  ['two collections of a package', 'registerTwice', top('registry.list'), 'js'],
];

const options = ['--rounds', '4', '--extra-rounds', '3'];
const blamed = (leak) => leak.stacks.flatMap(({ frames }) => frames.map((frame) => frame.function));

describe('a page with a leak of each kind', () => {
  let report;
  let stderr;
  before(async () => ({ report, stderr } = await findLeaks('kinds.js', { options })));

  for (const [what, culprit, path, space] of KINDS) {
    test(`${what}: its path, line and cause are given`, () => {
      const leak = leakAt(report, path);
      assert.equal(leak.space, space);
      const [{ frames, cause }] = leak.stacks;
      const frame = frames.find((candidate) => candidate.function === culprit);
      assert.ok(frame, `it blames ${blamed(leak)}`);
      assert.equal(frame.line, markedLine('kinds.js', culprit) ?? frame.line);
      assert.ok(
        cause.some(({ label }) => label === 'click on button#open'),
        JSON.stringify(cause),
      );
    });
  }

  test('each defect is one entry, and there are no others', () => {
    assert.equal(report.leaks.length, KINDS.length, pathsOf(report).join('\n'));
    assert.equal(leakAt(report, top('registry.byId')), leakAt(report, top('registry.list')));
    assert.deepEqual(report.warnings, []);
  });

  test('code whose items were removed again is not blamed', () => {
    assert.ok(!blamed(leakAt(report, 'window.app.history')).includes('pushAndTakeBack'));
    assert.equal(leakAt(report, 'timers on window').stacks.length, 1);
  });

  test('no leak is given the stack of another', () => {
    const culprits = KINDS.map(([, culprit]) => culprit);
    for (const [, culprit, path] of KINDS) {
      const named = new Set(blamed(leakAt(report, path)).filter((name) => culprits.includes(name)));
      assert.deepEqual([...named], [culprit]);
    }
  });

  test('the heaviest leak comes first, and sizes are those of the objects', () => {
    assert.equal(report.leaks[0].paths[0], 'window.app.history');
    const buffer = leakAt(report, top('recording'));
    assert.equal(buffer.bytes_per_round, 4096);
    assert.ok(Math.abs(buffer.retained_size - 7 * 4096) < 200, `${buffer.retained_size}`);
  });

  test('progress is shown by round', () => {
    assert.match(stderr, /round 1 of 4[^]*round 4 of 4[^]*rounds 5 to 6/);
  });
});

test('the same page with every leak fixed raises no alarm', async () => {
  const { report } = await findLeaks('kinds.js', { query: '?fixed', options: ['--rounds', '4'] });
  assert.deepEqual(pathsOf(report), []);
  assert.deepEqual(report.warnings, []);
});
