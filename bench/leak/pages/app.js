// A view that opens and closes. The query names what it leaks.
const view = document.getElementById('view');
const rows = () => Array.from({ length: 200 }, (_, id) => ({ id, text: `row ${id}` }));
const history = [];
const kind = location.search.slice(1);
const wasm = kind.endsWith('blocks')
  ? (await WebAssembly.instantiateStreaming(fetch('app.wasm'), { host: { fail() {} } })).instance
  : undefined;

const LEAKS = {
  array: () => history.push(rows()),
  listener() {
    const shown = rows();
    addEventListener('resize', () => shown);
  },
  dom: () => history.push(view.firstChild),
  'lost-blocks': () => wasm.exports.lose(),
  'held-blocks': () => wasm.exports.chain(),
  nothing() {},
};

document.getElementById('open').onclick = () => {
  view.innerHTML = `<ul>${'<li>A row</li>'.repeat(20)}</ul>`;
  LEAKS[kind]();
  document.body.dataset.state = 'open';
};
document.getElementById('close').onclick = () => {
  view.replaceChildren();
  document.body.dataset.state = 'home';
};
document.body.dataset.state = 'home';
