// One leak of each kind, each with its fix. A comment marks the line that a report must name.
import { Registry } from './node_modules/registry/index.js';
import { fixed, start, view } from './shell.js';

const panel = document.getElementById('panel');
const payload = (size = 40) => ({ cells: Array.from({ length: size }, () => ({})) });

window.app = { byName: {}, history: [], sessions: new Map(), seen: new Set(), removed: [] };
const { app } = window;

view(function addProperty(round) {
  app.byName[`tab${round}`] = payload(); // addProperty
  return () => delete app.byName[`tab${round}`];
});

view(function pushHeavy() {
  app.history.push(payload(2000)); // pushHeavy
  return () => app.history.pop();
});

view(function pushAndTakeBack() {
  const draft = payload();
  app.history.push(draft);
  setTimeout(
    () => app.history.includes(draft) && app.history.splice(app.history.indexOf(draft), 1),
  );
  return new Promise((resolve) => setTimeout(resolve));
});

view(function setEntry(round) {
  app.sessions.set(`id${round}`, payload()); // setEntry
  return () => app.sessions.clear();
});

view(function addMember() {
  app.seen.add(payload()); // addMember
  return () => app.seen.clear();
});

export const exported = [];
view(async function pushLater() {
  await new Promise((resolve) => setTimeout(resolve));
  exported.push(payload()); // pushLater
  return () => exported.pop();
});

function openTab() {
  let cache = [];
  return function concatenate() {
    const entry = payload();
    cache = cache.concat([entry]); // concatenate
    return () => (cache = []);
  };
}
view(openTab());

view(function listenToWindow() {
  const layout = payload();
  const relayout = () => layout;
  window.addEventListener('resize', relayout); // listenToWindow
  return () => window.removeEventListener('resize', relayout);
});

view(function listenWithObject() {
  const controller = { state: payload(), handleEvent() {} };
  panel.addEventListener('keydown', controller); // listenWithObject
  return () => panel.removeEventListener('keydown', controller);
});

view(function listenToPanel() {
  const aborter = new AbortController();
  panel.addEventListener('wheel', () => aborter, { signal: aborter.signal }); // listenToPanel
  return () => aborter.abort();
});

view(function appendChild() {
  panel.insertAdjacentHTML('afterbegin', '<p>A <b>toast</b></p>'); // appendChild
  return () => panel.replaceChildren();
});

view(function keepDetached() {
  const dialog = document.body.appendChild(document.createElement('section'));
  dialog.innerHTML = '<ul><li>one</li><li>two</li></ul>';
  app.removed.push(dialog); // keepDetached
  dialog.remove();
  return () => app.removed.pop();
});

const poll = () => {};
view(function startInterval() {
  clearInterval(setInterval(poll, 1e7));
  const timer = setInterval(poll, 1e7); // startInterval
  return () => clearInterval(timer);
});

view(function startAnimation() {
  let frame;
  const draw = () => (frame = requestAnimationFrame(draw));
  frame = requestAnimationFrame(draw); // startAnimation
  return () => cancelAnimationFrame(frame);
});

view(function observeSize() {
  const observer = new ResizeObserver(() => {});
  observer.observe(document.getElementById('open')); // observeSize
  return () => observer.disconnect();
});

view(function observeChanges() {
  const observer = new MutationObserver(() => {});
  observer.observe(document.head, { childList: true }); // observeChanges
  return () => observer.disconnect();
});

let undo = null;
view(function prependLink() {
  undo = { change: payload(), earlier: undo }; // prependLink
  return () => (undo = null);
});

const queue = { first: { next: null } };
view(function appendLink() {
  let last = queue.first;
  while (last.next) last = last.next;
  last.next = { next: null }; // appendLink
  return () => (queue.first.next = null);
});

app.log = '';
view(function extendString(round) {
  app.log += `opened the view for time number ${round}\n`; // extendString
  return () => (app.log = '');
});

const timings = [0.5];
view(function pushNumber(round) {
  timings.push(round / 3); // pushNumber
  return () => timings.pop();
});

// A snapshot shows one of its keys, since -0 is no small integer.
const offsets = new Map(Array.from({ length: 70 }, (_, i) => [-i, i]));
view(function setNumber(round) {
  offsets.set(round, round); // setNumber
  return () => offsets.delete(round);
});

let recording = new Uint8Array();
view(function enlargeBuffer() {
  const larger = new Uint8Array(recording.length + 4096);
  larger.set(recording);
  recording = larger; // enlargeBuffer
  return () => (recording = new Uint8Array());
});

const rooms = [{ unread: [] }, {}, {}];
view(function pushAmongShifting() {
  rooms.push(rooms.shift());
  const { unread } = rooms.find((room) => room.unread);
  unread.push(payload()); // pushAmongShifting
  return () => unread.pop();
});

let state = { inbox: { mails: [] } };
view(function replaceHolders() {
  const mails = fixed ? [] : [...state.inbox.mails, payload()];
  state = { ...state, inbox: { ...state.inbox, mails } };
});

const never = new Promise(() => {});
view(function awaitForever() {
  const result = payload();
  if (!fixed) never.then(() => result);
});

const signedIn = new Promise((resolve) => (app.signIn = resolve));
view(function awaitSignIn() {
  const result = payload();
  if (!fixed) signedIn.then(() => result);
});

view(function adoptSheet() {
  document.adoptedStyleSheets.push(new CSSStyleSheet());
  return () => document.adoptedStyleSheets.pop();
});

const privates = new WeakMap([[panel, { marks: [] }]]);
view(function pushInWeakMap() {
  privates.get(panel).marks.push(payload()); // pushInWeakMap
  return () => privates.get(panel).marks.pop();
});

app.tweens = { first: { earlier: null, later: null } };
app.tweens.last = app.tweens.first;
view(function linkBothWays() {
  const { tweens } = app;
  tweens.last = tweens.last.later = { earlier: tweens.last, later: null };
  return () => ((tweens.last = tweens.first).later = null);
});

// The handle is the shortest way to the array, but only until the next round.
app.store = { topics: { news: { subscribers: [] } } };
view(function subscribe() {
  const { subscribers } = app.store.topics.news;
  subscribers.push(payload()); // subscribe
  app.handle = { subscribers };
  return () => subscribers.pop();
});

app.route = () => {};
view(function wrapFunction() {
  const original = app.route;
  app.route = () => original(); // wrapFunction
  return () => (app.route = original);
});

const registry = new Registry();
view(function registerTwice(round) {
  registry.add(round, payload()); // registerTwice
  return () => registry.clear();
});

start();
