// The tutorial's app leaks, and is fixed, as the tutorial shows.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { folderWith, root, wcause } from '../support/wcause.mjs';

const tutorial = fs.readFileSync(path.join(root, 'docs/tutorial.md'), 'utf8');
const blocksOf = (language) =>
  [...tutorial.matchAll(/^```(\w+)\n(.*?)^```/gms)]
    .filter((block) => block[1] === language)
    .map((block) => block[2]);

async function check(transcript, app, status) {
  const cwd = folderWith({
    'index.html': blocksOf('html')[0],
    'app.js': app,
    'loop.ts': blocksOf('ts')[0],
  });
  for (const file of ['sql-wasm.js', 'sql-wasm.wasm']) {
    const name = `node_modules/sql.js/dist/${file}`;
    fs.cpSync(path.join(root, name), path.join(cwd, name));
  }
  const [command, ...shown] = transcript.trimEnd().split('\n');
  const { stdout } = await wcause(command.replace('$ npx wcause ', '').split(' '), { cwd, status });
  assert.deepEqual(
    stdout.split('\n').filter((line) => shown.includes(line)),
    shown,
  );
}

const [app] = blocksOf('js');
const [leaking, fixed] = blocksOf('console');

test('the first run prints the lines that are shown', () => check(leaking, app, 1));

test('the change ends the leak', () => {
  const [diff] = blocksOf('diff');
  const before = diff.replace(/^\+.*\n/gm, '').replace(/^ /gm, '');
  return check(fixed, app.replace(before, diff.replace(/^[ +]/gm, '')), 0);
});
