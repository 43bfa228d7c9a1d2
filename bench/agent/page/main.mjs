// A list in which every change passes through listeners and a worker, and then the bare operations,
// with no work of the app's to set their cost against.
const ITEMS = 100;
const REPEATS = 5;

const list = document.querySelector('ul');
const store = new Worker('store.mjs', { type: 'module' });
const rows = new Map();
const changes = new EventTarget();

const send = (change, id, fields) => store.postMessage({ change, id, fields });
const once = (target, type) =>
  new Promise((resolve) => target.addEventListener(type, resolve, { once: true }));

function addRow(id) {
  const row = list.appendChild(document.createElement('li'));
  row.innerHTML = '<input type="checkbox"> <input> <span></span> <button>Remove</button>';
  const [check, field, , remove] = row.children;
  check.addEventListener('change', () => send('edit', id, { done: check.checked }));
  field.addEventListener('input', () => send('edit', id, { title: field.value }));
  remove.addEventListener('click', () => send('remove', id));
  rows.set(id, row);
  return row;
}

store.addEventListener('message', ({ data: { id, item, count } }) => {
  const row = rows.get(id) ?? addRow(id);
  if (item) {
    row.children[2].textContent = `${item.title}${item.done ? ' (done)' : ''}`;
  } else {
    row.remove();
    rows.delete(id);
  }
  changes.dispatchEvent(new CustomEvent('change', { detail: count }));
});
changes.addEventListener(
  'change',
  ({ detail }) => (document.querySelector('output').value = detail),
);

/** Does one thing to each item, as a user would: the next only once the page shows the last. */
async function forEachItem(act) {
  for (let id = 0; id < ITEMS; id++) {
    act(id, rows.get(id)?.children);
    await once(changes, 'change');
    list.getBoundingClientRect();
  }
}

async function useList() {
  await forEachItem((id) => send('edit', id, { title: `Item ${id}` }));
  await forEachItem((_, [check]) => check.click());
  await forEachItem((id, [, field]) => {
    field.value = `Renamed ${id}`;
    field.dispatchEvent(new InputEvent('input', { bubbles: true }));
  });
  await forEachItem((_, [, , , remove]) => remove.click());
}

function bounce(count, receiver, post) {
  return new Promise((resolve) => {
    receiver.onmessage = () => (--count > 0 ? post() : resolve());
    post();
  });
}

function emptyListeners() {
  const button = document.createElement('button');
  button.addEventListener('click', () => {});
  for (let i = 0; i < 10_000; i++) button.click();
}

async function emptyFrames() {
  for (let i = 0; i < 5; i++) {
    const frame = Object.assign(document.createElement('iframe'), { srcdoc: '<script></script>' });
    await once(document.body.appendChild(frame), 'load');
    frame.remove();
  }
}

const { port1, port2 } = new MessageChannel();
const workloads = {
  'list with listeners and a worker': useList,
  'bare: 2,000 messages between ports': () => bounce(2000, port2, () => port1.postMessage(0)),
  'bare: 10,000 clicks on an empty listener': emptyListeners,
  'bare: 5 empty frames': emptyFrames,
};

// A browser that has only just started is still busy, which would slow the untraced side alone.
await new Promise((resume) => setTimeout(resume, 1500));
const times = {};
for (const [name, workload] of Object.entries(workloads)) {
  const start = performance.now();
  for (let i = 0; i < REPEATS; i++) await workload();
  times[name] = (performance.now() - start) / REPEATS;
}
if (list.children.length > 0) times.failure = 'rows are left in the list';
await fetch('report', { method: 'POST', body: JSON.stringify(times) });
performance.mark('done');
