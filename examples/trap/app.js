// Opens pictures with picture.c. One of them is malformed, but nothing traps until it is measured.
const { instance } = await WebAssembly.instantiateStreaming(fetch('picture.wasm'));
const wasm = instance.exports;
const status = document.querySelector('#status');
let picture;

async function openPicture({ target }) {
  const response = await fetch(`${target.id}.txt`);
  const text = await response.text();
  new TextEncoder().encodeInto(`${text}\0`, new Uint8Array(wasm.memory.buffer, wasm.input()));
  picture = wasm.parse();
  status.textContent = `opened ${target.id}`;
}

document.querySelector('#heart').addEventListener('click', openPicture);
document.querySelector('#arrow').addEventListener('click', openPicture);
document.querySelector('#measure').addEventListener('click', function measure() {
  status.textContent = 'measuring';
  status.textContent = `${wasm.height(picture)} rows`;
});
wasm._initialize();
status.textContent = 'ready';
