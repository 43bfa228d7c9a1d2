// Runs the wcause under test, with scratch folders that go when the tests end.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const binary = process.env.WCAUSE ?? path.join(root, 'build/wcause');

const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'wcause-test-'));
process.on('exit', () => fs.rmSync(scratch, { recursive: true, force: true }));

/** A new folder that holds `files`, given as {path: contents}. */
export function folderWith(files = {}) {
  const folder = fs.mkdtempSync(path.join(scratch, 'case-'));
  for (const [name, contents] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), contents);
  }
  return folder;
}

/** Starts wcause. `done` gives {status, signal, stdout, stderr}; `said(pattern)` waits for stderr. */
export function start(args, { input, program = binary, ...options } = {}) {
  const child = spawn(program, args, { cwd: scratch, timeout: 280_000, ...options });
  const stdout = [];
  let stderr = '';
  child.stdout.on('data', (chunk) => stdout.push(chunk));
  child.stderr.setEncoding('utf8').on('data', (text) => (stderr += text));
  child.stdin.on('error', () => {}).end(input);
  const done = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (status, signal) => {
      resolve({ status, signal, stdout: Buffer.concat(stdout).toString(), stderr });
    });
  });
  const said = (pattern) =>
    new Promise((resolve, reject) => {
      const look = () => pattern.test(stderr) && resolve(stderr.match(pattern));
      child.stderr.on('data', look);
      done.then(() => reject(new Error(`wcause never said ${pattern}:\n${stderr}`)));
      look();
    });
  return { child, done, said };
}

/** Runs wcause, and asserts that its exit status is `status`: a number or a list of them. */
export async function wcause(args, { status = 0, ...options } = {}) {
  const result = await start(args, options).done;
  assert.ok(
    [status].flat().includes(result.status),
    `wcause ${args.join(' ')}: status ${result.status ?? result.signal}\n${result.stderr}`,
  );
  return result;
}

/** Runs wcause with --format json, and parses the result. */
export async function wcauseJson(args, options) {
  return JSON.parse((await wcause([...args, '--format', 'json'], options)).stdout);
}

/** Records a URL, file or folder until it calls performance.mark('done'). Gives the trace's path. */
export async function record(target, extra = []) {
  const trace = path.join(folderWith(), 'trace.bin');
  await wcause(['record', target, '--headless', '--until', 'mark:done', '-o', trace, ...extra]);
  return trace;
}

/** Records as `record` does, and gives {trace, graph, marks}. */
export async function recordGraph(target, extra) {
  const trace = await record(target, extra);
  const graph = await wcauseJson(['graph', trace]);
  return { trace, graph, marks: graph.nodes.flatMap((node) => node.marks) };
}
