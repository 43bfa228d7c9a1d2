// Changes bytes inside a trace's frames, and gives them new checksums.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { folderWith } from '../support/wcause.mjs';

const ZSTD_MAGIC = 0xfd2fb528;

/** Where the frame at `at` ends, by RFC 8878. */
function endOfFrame(file, at) {
  if (file.readUInt32LE(at) !== ZSTD_MAGIC) return at + 8 + file.readUInt32LE(at + 4);
  const descriptor = file[at + 4];
  const isSingle = (descriptor >> 5) & 1;
  at += 5 + (1 - isSingle) + [isSingle, 2, 4, 8][descriptor >> 6];
  for (let isLast = 0; !isLast;) {
    const header = file.readUIntLE(at, 3);
    isLast = header & 1;
    at += 3 + (((header >> 1) & 3) === 1 ? 1 : header >> 3);
  }
  return at + (descriptor & 4);
}

/** A number as a log holds it. */
export function logged(number) {
  const bytes = [];
  for (; number > 63; number >>= 7) bytes.push((number & 127) | 128);
  return Buffer.from([...bytes, number]);
}

/** A copy of `trace` in which the only occurrence of the bytes `from` has become `to`. */
export function tamper(trace, from, to) {
  const file = fs.readFileSync(trace);
  const frames = [];
  let changes = 0;
  for (let at = 0; at < file.length; at = endOfFrame(file, at)) {
    const frame = file.subarray(at, endOfFrame(file, at));
    const contents = execFileSync('zstd', ['-dc'], { input: frame, maxBuffer: 1 << 28 });
    const place = contents.indexOf(from);
    if (place >= 0) changes += 1 + contents.includes(from, place + 1);
    if (place >= 0) contents.set(to, place);
    const options = ['-c', `--stream-size=${contents.length}`];
    frames.push(place < 0 ? frame : execFileSync('zstd', options, { input: contents }));
  }
  assert.equal(changes, 1);
  return path.join(folderWith({ 'trace.bin': Buffer.concat(frames) }), 'trace.bin');
}
