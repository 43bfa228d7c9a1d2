// Leaks in a worker, a frame of the same site and a frame of another; and frames that pile up.
import { ask, fixed, start, view } from './shell.js';

const panel = document.getElementById('panel');

function loadFrame(parent, url) {
  const frame = Object.assign(document.createElement('iframe'), { src: url });
  const loaded = new Promise((resolve) => (frame.onload = () => resolve(frame)));
  parent.append(frame);
  return loaded;
}

const worker = new Worker('helper.js');
const near = await loadFrame(document.body, 'helper.html');
const far = await loadFrame(document.body, `http://localhost:${location.port}/helper.html`);

view(async function askHelpers() {
  await ask(worker, worker, { fixed, task: 'inWorker' });
  await ask(near.contentWindow, window, { fixed, task: 'inNearFrame' }, '*');
  await ask(far.contentWindow, window, { fixed, task: 'inFarFrame' }, '*');
});

view(async function openPreview() {
  const frame = await loadFrame(panel, 'about:blank');
  return () => frame.remove();
});

start();
