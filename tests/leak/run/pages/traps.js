// What grows, or seems to, and is no leak.
import { start, view } from './shell.js';

const panel = document.getElementById('panel');
const payload = () => ({ cells: Array.from({ length: 40 }, () => ({})) });

const recent = new Map();
view(function fillCache(round) {
  recent.set(round, payload());
  if (recent.size > 7) recent.delete(recent.keys().next().value);
});

// Once it is full, turnover still makes its table larger.
const flags = new Map();
view(function fillSmallCache(round) {
  flags.set(`key ${round}`, true);
  if (flags.size > 9) flags.delete(flags.keys().next().value);
});

const window5 = [];
view(function slideWindow(round) {
  window5.push(round + 0.5);
  if (window5.length > 5) window5.shift();
});

let history = null;
view(function trimList() {
  history = { state: payload(), earlier: history };
  const third = history.earlier?.earlier;
  if (third) third.earlier = null;
});

const byNumber = {};
const slots = [];
let nextNumber = 0;
view(function useNumbersOnce() {
  for (let i = 0; i < 20; i++, nextNumber++) {
    byNumber[nextNumber] = slots[nextNumber] = {};
    delete byNumber[nextNumber - 1];
    slots[nextNumber] = null;
  }
});

const loaded = [];
view(function startLazily(round) {
  if (round <= 3) loaded.push(payload());
});

view(function logToConsole() {
  console.log(payload(), document.createElement('canvas'));
});

view(function makeEntries(round) {
  performance.mark(`opened ${round}`, { detail: payload() });
  performance.measure(`since ${round}`);
  panel.style.height = `${(round % 2) * 200}px`;
  return fetch(`shell.js?round=${round}`).then((response) => response.text());
});

const details = new WeakMap();
const visited = new WeakSet();
view(function holdWeakly() {
  const key = {};
  details.set(key, { key, ...payload() });
  visited.add(key);
});

const handles = new Map();
const finalizers = new FinalizationRegistry((round) => handles.delete(round));
view(function leaveToFinalizer(round) {
  handles.set(round, payload());
  finalizers.register({}, round);
});

view(function compileCode(round) {
  const shaped = new Function(`return { field${round}: ${round} }`);
  for (let i = 0; i < 20_000; i++) shaped();
});

view(function rebuildView(round) {
  panel.innerHTML = `<input value="${round}"><button>Send</button>`;
  const form = payload();
  panel.lastChild.addEventListener('click', () => form);
  panel.firstChild.focus();
  document.execCommand('insertText', false, 'typed');
});

let debounce;
view(function restartTimer() {
  const query = payload();
  clearTimeout(debounce);
  debounce = setTimeout(() => query, 1e7);
});

view(function keepTheAgentBusy(round) {
  const { port1, port2 } = new MessageChannel();
  for (let i = 0; i < 50; i++) {
    panel.addEventListener(`event${round}-${i}`, () => {}, { once: true });
    panel.dispatchEvent(new Event(`event${round}-${i}`));
  }
  return new Promise((resolve) => {
    port2.onmessage = () => resolve(port2.close());
    port1.postMessage(round);
  });
});

start();
