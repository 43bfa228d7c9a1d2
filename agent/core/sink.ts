// Where records go: into a bounded buffer, and from there to the collector.
import { Records, type RecordType } from 'generated/trace/records';
import { Budget } from './budget';
import { BatchEncoder, encodeText } from './encoder';
import { setOwnTimer } from './own-timers';
import { list, min, now, SafeMap, scope } from './pristine';
import { backlog, send } from './transport';

const BATCH_BYTES = 1 << 18;
const LARGE_BATCH_BYTES = 4 * BATCH_BYTES;
const FLUSH_MS = 50;
/** Records about events are dropped while the collector is further behind than this. */
const BACKLOG_BYTES = 1 << 25;
const EARLY_FLUSH_BURST = 64;
const EARLY_FLUSH_MS = 10;
const MAX_WARNINGS = 200;

function randomKey(): number {
  const words = scope.crypto?.getRandomValues(new Uint32Array(2)) ?? [0, 0];
  return ((words[0] >>> 12) | (1 << 19)) * 2 ** 32 + words[1];
}

/** Names this context among all those of a trace. It lies between 2^51 and 2^52. */
export const contextKey = randomKey();

const postTask = scope.scheduler?.postTask.bind(scope.scheduler);
const encoder = new BatchEncoder(() => (isBehind &&= checkBacklog()), afterRecord);
export const records = new Records(encoder);

const flushHandlers = list<(final: boolean) => void>();
const warnings = new SafeMap<string, true>();
let batches = 0;
let headerBytes = 0;
let timerIsSet = false;
let flushing = false;
let isBehind = false;
/** The part of the backlog that is large single records, such as a module, and no sign of a stall. */
let excusedBytes = 0;
const earlyFlushes = new Budget(EARLY_FLUSH_BURST, 1 / EARLY_FLUSH_MS);

function startBatch(): void {
  encoder.clear();
  encoder.number(contextKey);
  encoder.number(batches);
  headerBytes = encoder.size;
}
startBatch();

function checkBacklog(): boolean {
  const bytes = backlog();
  excusedBytes = min(excusedBytes, bytes);
  return bytes - excusedBytes > BACKLOG_BYTES;
}

function sendBatch(): void {
  if (encoder.size > headerBytes) {
    if (encoder.size > LARGE_BATCH_BYTES) excusedBytes += encoder.size;
    send(encoder.view());
    batches++;
    startBatch();
  }
  isBehind = checkBacklog();
}

function afterRecord(): void {
  try {
    if (encoder.size >= BATCH_BYTES) sendBatch();
    if (timerIsSet || flushing) return;
    if (postTask) postTask(onTimer, { delay: FLUSH_MS });
    else setOwnTimer(onTimer, FLUSH_MS);
    timerIsSet = true;
  } catch {
    // The app has all but used up the stack. The record is written, and the next will try again.
  }
}

/** Adds a number to the bytes that end the last record. Gives false if that cannot be done. */
export function extendRecord(type: RecordType, value: number): boolean {
  return encoder.extend(type, value);
}

function onTimer(): void {
  timerIsSet = false;
  flush();
}

/** Calls `handler` before each flush, to write what it has gathered. After a final one there may be no more. */
export function onFlush(handler: (final: boolean) => void): void {
  flushHandlers.push(handler);
}

/** Sends all that is buffered, and gives the number of batches sent so far. */
export function flush(final = false): number {
  if (flushing) return batches;
  flushing = true;
  try {
    flushHandlers.forEach((handler) => handler(final));
    if (encoder.dropped > 0) records.loss(encoder.dropped);
    encoder.dropped = 0;
    sendBatch();
  } finally {
    flushing = false;
  }
  return batches;
}

/** Writes a record that must arrive however far behind the collector is, and sends it. */
export function sendNow(write: () => void): void {
  isBehind = false;
  write();
  flush();
}

/** Flushes unless that has been done too often of late: for a context that may end unannounced. */
export function flushEarly(): void {
  if (encoder.size > headerBytes && earlyFlushes.afford(now())) flush();
}

/** Says, once, what could not be seen or done. Every report repeats it. */
export function warn(text: string): void {
  if (warnings.has(text) || warnings.size >= MAX_WARNINGS) return;
  warnings.set(text, true);
  records.warning(encodeText(text));
}

/** A failing hook must not reach the app, nor pass in silence. */
export function hookFailed(hook: string, error: unknown): void {
  warn(`the agent's hook for ${hook} failed, so causes may be missing: ${error}`);
}
