// Shows a note that notes.c lays out. It leaks in linear memory, unless the URL ends with ?fixed.
const fixed = new URLSearchParams(location.search).has('fixed');
const WIDTH = 48;
const TEXT =
  'To a heap snapshot, linear memory is one opaque buffer. Each line of this note is a block in ' +
  'that buffer, and closing the note forgets the blocks without freeing them. The buffer will ' +
  'not grow for a long while, but it fills a little every time that the note is opened.';

const { instance } = await WebAssembly.instantiateStreaming(fetch('notes.wasm'));
const wasm = instance.exports;
wasm._initialize();

function readString(address) {
  const bytes = new Uint8Array(wasm.memory.buffer, address);
  return new TextDecoder().decode(bytes.subarray(0, bytes.indexOf(0)));
}

function showNote(isOpen) {
  document.querySelector('#open').hidden = isOpen;
  document.querySelector('#note').hidden = !isOpen;
}

let note;

document.querySelector('#open').addEventListener('click', function openNote() {
  const input = wasm.note_input();
  new TextEncoder().encodeInto(`${TEXT}\0`, new Uint8Array(wasm.memory.buffer, input));
  note = wasm.note_open(input, WIDTH);
  const lines = [];
  for (let line; (line = wasm.note_line(note, lines.length));) lines.push(readString(line));
  document.querySelector('#text').textContent = lines.join('\n');
  showNote(true);
});

document.querySelector('#close').addEventListener('click', function closeNote() {
  wasm.note_close(note, fixed);
  showNote(false);
});

showNote(false);
