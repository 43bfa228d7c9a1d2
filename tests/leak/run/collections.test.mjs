// The headline of a growing collection is the line that adds to it, wherever its items are made.
import assert from 'node:assert/strict';
import { before, test } from 'node:test';
import { findLeaks, leakAt, markedLine, pathsOf } from './apps.mjs';

const top = (name) => `${name} in the top scope of collections.js`;

// The collection, the mark on the line that adds to it, and its path.
const KINDS = [
  ['a Map in a WeakMap', 'inWeakMap', '(body)[[WeakMap value]]'],
  ['an array in a large WeakMap', 'inLargeWeakMap', top('crowd[*][[WeakMap value]]')],
  ['a Set in a large Map', 'inLargeMap', top('rows[*]')],
  ['a private field', 'inPrivateField', top('inbox.#mails')],
  ['a static field', 'inStaticField', top('Inbox.all')],
  ['a variable of a generator', 'inGenerator', top('feed[*]')],
  ['the result of a promise', 'inPromise', top('loaded[[PromiseResult]].entries')],
  ['an array behind a proxy', 'behindProxy', top('observed')],
  ['a Map that a saved method adds to', 'bySavedMethod', top('guarded')],
  ['a Set that a bound method adds to', 'byBoundMethod', top('mark[[bound_this]]')],
  ['a frozen Map', 'inFrozenMap', top('frozen')],
  ['an object whose properties are defined', 'byDefinition', top('defined')],
  ['an object without a prototype', 'inBareObject', top('bare')],
  ['an array that grows at its front', 'atTheFront', top('newestFirst')],
  ['the global object', 'onWindow', 'window.reply_*'],
  ['the properties of an element', 'onElement', '(main#panel).widget*'],
  ['a linked list', 'atTheTail', top('queue.first')],
  ['an array of counts', 'asACount', top('counts')],
  ['an array that is copied', 'byCopying', top('copied')],
  ['the state of a store', 'inReducer', top('store.state.todos')],
  ['a variable that only a handler reaches', 'inHandler', top('heard')],
];

let report;
before(async () => {
  const options = ['--rounds', '4', '--extra-rounds', '3'];
  ({ report } = await findLeaks('collections.js', { options }));
});

for (const [what, mark, path] of KINDS) {
  test(`${what} is headed by the line that adds to it`, () => {
    assert.equal(leakAt(report, path).culprit.line, markedLine('collections.js', mark));
  });
}

test('a variable of a module that no script holds is headed by the line that adds to it', () => {
  const { culprit } = leakAt(report, 'opened in the top scope of lazy.js');
  assert.equal(culprit.line, markedLine('lazy.js', 'inLazyModule'));
});

test('there are no other leaks', () => {
  assert.equal(report.leaks.length, KINDS.length + 1, pathsOf(report).join('\n'));
});

test('growth of the global object names its new properties, and keeps its raw path', () => {
  const leak = leakAt(report, 'window.reply_*');
  assert.match(leak.title, /^properties of window, such as reply_\d$/);
  assert.deepEqual(leak.raw_paths, ['window']);
});
