// Carries batches to the collector, through its DevTools binding or its WebSocket.
import { config } from './config';
import { apply, bufferOf, getterOf, list, listen, methodOf, min } from './pristine';
import { offsetOf, scope, sizeOf } from './pristine';

type Batch = Uint8Array<ArrayBuffer>;

const CONNECTING = 0;
const OPEN = 1;
/** A larger batch takes the binding in pieces: see collector/binding.h. */
const PIECE_BYTES = 3 << 20;
const Bytes = Uint8Array;
const socketSend = methodOf('WebSocket', 'send');
const socketClose = methodOf('WebSocket', 'close');
const socketState = getterOf('WebSocket', 'readyState');
const socketBacklog = getterOf('WebSocket', 'bufferedAmount');
const { fromCharCode } = String;
const { btoa } = scope;

const toBase64: (bytes: Batch) => string =
  'toBase64' in Bytes.prototype ? methodOf('Uint8Array', 'toBase64') : toBase64ByText;

function toBase64ByText(bytes: Batch): string {
  const STEP = 1 << 13;
  let text = '';
  for (let at = 0; at < bytes.length; at += STEP) {
    text += apply(fromCharCode, undefined, bytes.subarray(at, at + STEP));
  }
  return btoa(text);
}

let binding: ((base64: string) => void) | undefined;
let socket: WebSocket | undefined;
let relay: ((batch: Batch) => void) | undefined;
let unloading = false;
/** Batches that wait for the socket to open, where there is no binding. */
const waiting = list<Batch>();
let waitingBytes = 0;

/** Takes the binding off the global object, where each new document finds it again. */
export function takeBinding(): void {
  if (config.binding === undefined) return;
  binding = scope[config.binding] ?? binding;
  delete scope[config.binding];
}

/** `onStop` is called when the collector asks for the last records. */
export function openSocket(onStop: () => void): void {
  const isOurPage = scope.top === scope && scope.origin === config.socketOrigin;
  if (config.socket === undefined || (binding && !isOurPage)) return;
  socket = new WebSocket(config.socket);
  listen(socket, 'open', () => {
    waiting.forEach((batch) => socketSend(socket, batch));
    waiting.length = waitingBytes = 0;
  });
  listen(socket, 'message', () => {
    onStop();
    socketClose(socket);
  });
}

/** Gives a way to send batches until the socket opens, for a context that may not last so long. */
export function setRelay(carry: (batch: Batch) => void): void {
  relay = carry;
}

/** Either way may be cut as a page goes, so then batches take both. The collector keeps one. */
export function setUnloading(value: boolean): void {
  unloading = value;
}

function sendInPieces(carry: (text: string) => void, batch: Batch): void {
  const size = sizeOf(batch);
  if (size <= PIECE_BYTES) return carry(toBase64(batch));
  for (let at = 0; at < size; at += PIECE_BYTES) {
    const piece = new Bytes(bufferOf(batch), offsetOf(batch) + at, min(PIECE_BYTES, size - at));
    carry(`#${at} ${size} ${toBase64(piece)}`);
  }
}

export function send(batch: Batch): void {
  const state = socket ? socketState(socket) : CONNECTING;
  if (state === OPEN) socketSend(socket, batch);
  if (binding) {
    if (state !== OPEN || unloading) sendInPieces(binding, batch);
  } else if (state === CONNECTING && relay) {
    relay(new Bytes(batch));
  } else if (state === CONNECTING) {
    waiting.push(new Bytes(batch));
    waitingBytes += sizeOf(batch);
  }
}

/** Whether the socket is open, or may yet be. */
export function isConnected(): boolean {
  return socket !== undefined && socketState(socket) <= OPEN;
}

/** How many bytes the collector has yet to take. */
export function backlog(): number {
  return waitingBytes + (socket && socketState(socket) === OPEN ? socketBacklog(socket) : 0);
}
