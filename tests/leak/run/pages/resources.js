// Leaks of URLs, media, connections and style rules, each named for the function to blame.
import { canvasOf, close, holdAll, kept, once, outlives } from './holding.js';
import { fixed, start, view } from './shell.js';

/** For what is no leak though nothing here releases it. */
function twin(run) {
  if (fixed) view(run);
}

const worker = new Worker('supplier.js');
const frame = document.body.appendChild(document.createElement('iframe'));
frame.srcdoc = '<script src="supplier.js"></script>';
await once(frame, 'load');

/** Gives the event of the worker's answer. */
function order(what, transfer = []) {
  const { port1, port2 } = new MessageChannel();
  worker.postMessage({ what, transfer, fixed, port: port2 }, [port2, ...transfer]);
  port1.start();
  return once(port1, 'message').finally(() => port1.close());
}

const blobOf = (bytes) => new Blob([new Uint8Array(bytes)]);
const revoke = (url) => URL.revokeObjectURL(url);

holdAll(
  revoke,
  {
    objectUrl: () => URL.createObjectURL(blobOf(30000)),
    urlOfWorker: async () => (await order('urlInWorker')).data,
    urlOfFrame: () => frame.contentWindow.urlInFrame(),
  },
  outlives,
);
view(function threeUrlsOfOneBlob() {
  const blob = blobOf(7000);
  const urls = [];
  for (let i = 0; i < 3; i++) urls.push(URL.createObjectURL(blob));
  return () => urls.forEach((url) => revoke(new URL(url)));
});
twin(async () => {
  const passing = document.body.appendChild(document.createElement('iframe'));
  passing.contentWindow.URL.createObjectURL(blobOf(100));
  passing.remove();
});

const picture = canvasOf(30, 20);
const planes = { format: 'I420', codedWidth: 16, codedHeight: 8, timestamp: 0 };
const newFrame = () => new VideoFrame(new Uint8Array(192), planes);
const firstFrame = newFrame();
const samples = { sampleRate: 8000, numberOfFrames: 100, numberOfChannels: 2, timestamp: 0 };
const callbacks = { output() {}, error() {} };
const png = await (await new Promise((resolve) => picture.toBlob(resolve))).arrayBuffer();

async function encodeOne() {
  const chunks = [];
  const encoder = new VideoEncoder({ ...callbacks, output: (chunk) => chunks.push(chunk) });
  encoder.configure({ codec: 'vp8', width: 16, height: 8 });
  const source = newFrame();
  encoder.encode(source);
  await encoder.flush();
  source.close();
  encoder.close();
  return chunks[0];
}
const chunk = await encodeOne();

holdAll(close, {
  bitmap: () => createImageBitmap(picture),
  bitmapOfCanvas() {
    const canvas = new OffscreenCanvas(12, 10);
    canvas.getContext('2d');
    return canvas.transferToImageBitmap();
  },
  async bitmapByMessage() {
    return (await order('tiles')).data.tiles[0].bitmap;
  },
  videoFrame: () => newFrame(),
  clonedFrame: () => firstFrame.clone(),
  async decodedFrame() {
    let decoded;
    const decoder = new VideoDecoder({ ...callbacks, output: (output) => (decoded = output) });
    decoder.configure({ codec: 'vp8' });
    decoder.decode(chunk);
    await decoder.flush();
    decoder.close();
    return decoded;
  },
  async decodedImage() {
    const decoder = new ImageDecoder({ data: png, type: 'image/png' });
    const { image } = await decoder.decode();
    decoder.close();
    return image;
  },
  audioData: () => new AudioData({ ...samples, format: 's16', data: new Int16Array(200) }),
  videoDecoder: () => new VideoDecoder(callbacks),
  videoEncoder: () => new VideoEncoder(callbacks),
  audioDecoder: () => new AudioDecoder(callbacks),
  audioEncoder: () => new AudioEncoder(callbacks),
  imageDecoder: () => new ImageDecoder({ data: png, type: 'image/png' }),
  broadcastChannel: () => new BroadcastChannel('news'),
});
view(() => order('bitmapInWorker'));
twin(async () => {
  const sent = [await createImageBitmap(picture), newFrame()];
  kept.push(...sent);
  await order('closeAll', sent);
});

// A subclass whose getter must not run, and would give the wrong answer.
class Socket extends WebSocket {
  get readyState() {
    return WebSocket.CLOSED;
  }
}
const socketUrl = `ws://${location.host}/`;
const connection = new RTCPeerConnection();

async function opened(socket) {
  socket.onmessage = () => {};
  await once(socket, 'open');
  return socket;
}

holdAll(
  close,
  {
    audioContext: () => new AudioContext(),
    socket: () => opened(new Socket(socketUrl)),
    eventSource: () => opened(new EventSource(`${location.origin}/events`)),
    peerConnection: () => new RTCPeerConnection(),
  },
  outlives,
);
view(function dataChannel() {
  kept.push(connection.createDataChannel('chat'));
  const channel = kept.at(-1);
  return () => channel.close();
});
twin(async () => {
  kept.push(new WebSocket(`${socketUrl}brief`));
  await once(kept.at(-1), 'close');
});

const stop = (stream) => stream.getTracks().forEach((track) => track.stop());
holdAll(stop, { canvasTrack: () => picture.captureStream() });
view(async function microphone() {
  const stream = await navigator.mediaDevices.getUserMedia({ audio: true });
  kept.push(stream);
  return () => stop(stream);
});

const RULE = '.row { color: red }';

function newSheet(text) {
  const style = Object.assign(document.createElement('style'), { textContent: text });
  return document.head.appendChild(style).sheet;
}
const sheet = newSheet('p {} @media screen { p {} }');
const media = sheet.cssRules[1];
const constructed = new CSSStyleSheet();

view(function styleRule() {
  sheet.insertRule(RULE, 1);
  // This moves the rule, so its index is no longer the one that it was given.
  sheet.addRule('a', 'top: 0', 0);
  sheet.deleteRule(0);
  sheet.addRule('a', 'top: 0');
  sheet.removeRule(sheet.cssRules.length - 1);
  return () => sheet.deleteRule(1);
});
view(function nestedRule() {
  const index = media.insertRule(RULE + ' ', media.cssRules.length);
  return () => media.deleteRule(index);
});
twin(() => {
  constructed.insertRule(RULE);
  constructed.replaceSync('');
  const passing = newSheet('');
  passing.insertRule(RULE);
  passing.ownerNode.remove();
});

start();
