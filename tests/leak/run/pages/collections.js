// Collections that are hard to reach or to watch. Their items are made far from where they are added,
// and a comment marks the line that adds them.
import { start, view } from './shell.js';

const make = () => ({ cells: Array.from({ length: 30 }, () => ({})), next: null });

const hidden = new WeakMap([[document.body, new Map()]]);
view(function inWeakMap() {
  const item = make();
  hidden.get(document.body).set(item, {}); // inWeakMap
});

const crowd = Array.from({ length: 1500 }, () => ({}));
const crowded = new WeakMap(crowd.map((key) => [key, []]));
view(function inLargeWeakMap() {
  const item = make();
  crowded.get(crowd[1400]).push(item); // inLargeWeakMap
});

const rows = new Map(crowd.map((key) => [key, new Set()]));
view(function inLargeMap() {
  const item = make();
  rows.get(crowd[1400]).add(item); // inLargeMap
});

class Inbox {
  static all = [];
  #mails = [];
  inPrivateField(item) {
    this.#mails.push(item); // inPrivateField
  }
}
const inbox = new Inbox();
view(() => inbox.inPrivateField(make()));
view(function inStaticField() {
  const item = make();
  Inbox.all.push(item); // inStaticField
});

const feed = (function* inGenerator() {
  const eaten = [];
  for (;;) {
    const item = yield;
    eaten.push(item); // inGenerator
  }
})();
view(() => void feed.next(make()));

const loaded = Promise.resolve({ entries: [] });
view(async function inPromise() {
  const item = make();
  (await loaded).entries.push(item); // inPromise
});

const observed = new Proxy([], {});
view(function behindProxy() {
  const item = make();
  observed.push(item); // behindProxy
});

const { set } = Map.prototype;
const guarded = new Map();
view(function bySavedMethod() {
  const item = make();
  set.call(guarded, item, 1); // bySavedMethod
});

const marked = new Set();
const mark = marked.add.bind(marked);
view(function byBoundMethod() {
  const item = make();
  mark(item); // byBoundMethod
});

const frozen = Object.freeze(new Map());
view(function inFrozenMap() {
  const item = make();
  frozen.set(item, 1); // inFrozenMap
});

const defined = {};
view(function byDefinition(round) {
  const value = make();
  Object.defineProperty(defined, `key${round}`, { value }); // byDefinition
});

const bare = Object.create(null);
view(function inBareObject(round) {
  const item = make();
  bare[round] = item; // inBareObject
});

const newestFirst = [];
view(function atTheFront() {
  const item = make();
  newestFirst.unshift(item); // atTheFront
});

view(function onWindow(round) {
  const item = make();
  window[`reply_${round}`] = item; // onWindow
});

view(function onElement(round) {
  const item = make();
  document.getElementById('panel')[`widget${round}`] = item; // onElement
});

const queue = { first: make() };
queue.last = queue.first;
view(function atTheTail() {
  const item = make();
  queue.last.next = item; // atTheTail
  queue.last = item;
});

const counts = new Array(40).fill(7);
view(function asACount() {
  const id = counts.length;
  counts[id] = 0; // asACount
  counts[id]++;
});

let copied = [];
view(function byCopying() {
  const item = make();
  copied = [...copied, item]; // byCopying
});

const store = { state: { todos: [] } };
view(function inReducer() {
  const item = make();
  const { state } = store;
  const todos = [...state.todos, item]; // inReducer
  store.state = { ...state, todos };
});

view(async () => (await import('./lazy.js')).inLazyModule(make()));

const channel = new MessageChannel();
{
  const heard = [];
  channel.port1.onmessage = function inHandler() {
    const item = make();
    heard.push(item); // inHandler
  };
}
view(() => channel.port2.postMessage(0));

start();
