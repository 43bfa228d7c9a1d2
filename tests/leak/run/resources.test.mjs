// Object URLs, media, connections and style rules that leak are found, in any context.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { before, describe, test } from 'node:test';
import { findLeaks } from './apps.mjs';
import { assertNoResources, QUICK, resourcesIn, testCases } from './resource-apps.mjs';

const options = [
  ...QUICK,
  '--browser-arg=--use-fake-device-for-media-stream',
  '--browser-arg=--use-fake-ui-for-media-stream',
  '--browser-arg=--disable-audio-output',
];

/** From RFC 6455. */
const HANDSHAKE = '258EAFA5-E914-47DA-95CA-C5AB0DC85B11';
const CLOSE_FRAME = Buffer.from([0x88, 0]);

/** Keeps a socket open until its client closes it. One at /brief is closed at once. */
function upgrade({ headers, url }, socket) {
  const key = createHash('sha1').update(headers['sec-websocket-key'] + HANDSHAKE);
  socket.write(
    'HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n' +
      `Sec-WebSocket-Accept: ${key.digest('base64')}\r\n\r\n`,
  );
  socket.on('error', () => {}).on('end', () => socket.destroy());
  if (url === '/brief') socket.resume().end(CLOSE_FRAME);
  else socket.once('data', () => socket.end(CLOSE_FRAME));
}

/** A browser makes only six connections to a host, so the streams end, and wait to connect again. */
function events(_, response) {
  response.writeHead(200, { 'content-type': 'text/event-stream' }).end('retry: 600000\n\n');
}

const run = (query) => findLeaks('resources.js', { query, options, upgrade, files: { events } });

const RULE_LENGTH = '.row { color: red }'.length;

const CASES = [
  ['objectUrl', 'object URLs', 30000],
  ['threeUrlsOfOneBlob', 'object URLs', 7000, 3],
  ['urlInWorker', 'object URLs', 5000],
  ['urlInFrame', 'object URLs', 2000],
  ['bitmap', 'ImageBitmaps', 30 * 20 * 4],
  ['bitmapOfCanvas', 'ImageBitmaps', 12 * 10 * 4],
  ['bitmapByMessage', 'ImageBitmaps', 8 * 8 * 4],
  ['bitmapInWorker', 'ImageBitmaps', 5 * 5 * 4],
  ['videoFrame', 'VideoFrames', 16 * 8 * 1.5],
  ['clonedFrame', 'VideoFrames', 0],
  ['decodedFrame', 'VideoFrames', 16 * 8 * 1.5],
  ['decodedImage', 'VideoFrames', 30 * 20 * 4],
  ['audioData', 'AudioData objects', 100 * 2 * 2],
  ['videoDecoder', 'video decoders', 0],
  ['videoEncoder', 'video encoders', 0],
  ['audioDecoder', 'audio decoders', 0],
  ['audioEncoder', 'audio encoders', 0],
  ['imageDecoder', 'image decoders', 0],
  ['audioContext', 'AudioContexts', 0],
  ['canvasTrack', 'live media tracks', 0],
  ['microphone', 'live media tracks', 0],
  ['socket', 'open WebSockets', 0],
  ['eventSource', 'open EventSources', 0],
  ['broadcastChannel', 'open BroadcastChannels', 0],
  ['peerConnection', 'open RTCPeerConnections', 0],
  ['dataChannel', 'open RTCDataChannels', 0],
  ['styleRule', 'style rules', RULE_LENGTH],
  ['nestedRule', 'style rules', RULE_LENGTH + 1],
];

describe('a page that leaks each kind of resource', () => {
  let report;
  before(async () => ({ report } = await run()));
  testCases(CASES, () => report);

  test('a resource is reported in the context that made it', () => {
    const contexts = resourcesIn(report).map(({ context }) => context.split('/').pop());
    assert.deepEqual([...new Set(contexts)].sort(), ['', 'about:srcdoc', 'supplier.js']);
  });
});

test('resources that either side has released, or that are collected, are no leak', async () => {
  assertNoResources((await run('?fixed')).report);
});
