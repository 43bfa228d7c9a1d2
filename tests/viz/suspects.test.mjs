// Suspects and uneven measurements in text, JSON and SARIF, and at the gate, from saved results.
import assert from 'node:assert/strict';
import path from 'node:path';
import { test } from 'node:test';
import { folderWith, wcause, wcauseJson } from '../support/wcause.mjs';
import { HOSTILE, result, saved, undecided } from './result.mjs';

const file = saved(undecided());
const render = (extra, status = 0, from = file) =>
  wcause(['leak', '--from', from, ...extra], { status });
const lastLine = (text) => text.trimEnd().split('\n').at(-1);

test('text gives a suspect with its stack, its doubt and what would settle it', async () => {
  const { stdout } = await render([]);
  assert.match(stdout, /^suspect 1: 7\.2 KB a round in linear memory.*\[ccccccccccc0\]/);
  assert.match(stdout, /stack:[^]*totalFor[^]*doubt: The run ran out[^]*settle: Run again/);
  assert.match(stdout, /page, over rounds 1 to 39/);
  assert.equal(
    lastLine(stdout),
    'Undecided: 1 suspect found in 3 rounds (and 36 more to confirm).',
  );
});

test('no format says "no leaks" of a run with suspects, and the log names them', async () => {
  for (const name of ['a.txt', 'a.json', 'a.html', 'a.xml', 'a.sarif']) {
    const format = { txt: 'text', xml: 'junit' }[name.slice(2)] ?? name.slice(2);
    const { stdout } = await render(['--format', format]);
    assert.doesNotMatch(stdout, /no leaks/i);
    assert.match(stdout, /The run ran out of time[^]*Run again with/);
    assert.equal((await wcause(['report', file, '--format', format])).stdout, stdout);
    const { stderr } = await render(['-o', path.join(folderWith(), name)]);
    assert.match(stderr, /^suspect: .*totalFor[^]*out of time[^]*Run again[^]*Undecided/);
  }
});

test('JSON keeps suspects, parts and uneven measurements', async () => {
  for (const text of ['', HOSTILE]) {
    const from = saved(undecided(2, text));
    assert.deepEqual(await wcauseJson(['leak', '--from', from]), undecided(2, text));
  }
});

test('text from a page cannot start a line through a suspect', async () => {
  const from = saved(undecided(1, '\n::error::forged\x1b[2J'));
  const { stdout } = await render([], 0, from);
  const { stderr } = await render(['-o', path.join(folderWith(), 'a.txt')], 0, from);
  assert.doesNotMatch(stdout + stderr, /^::error/m);
  assert.ok(!(stdout + stderr).includes('\x1b'));
});

test('--strict fails a suspect, and a saved result remembers that', async () => {
  const { stdout } = await render(['--strict'], 1);
  assert.equal(lastLine(stdout), 'The gate fails: 1 suspect failing under --strict.');
  const judged = saved((await render(['--strict', '--format', 'json'], 1)).stdout);
  assert.equal((await render([], 1, judged)).stdout, stdout);
  await render(['--baseline', file, '--strict']);
  await render(['--ignore', saved('function:totalFor', 'ignore'), '--strict']);
});

test('in SARIF a suspect is a note, unless it fails', async () => {
  const level = async (extra, status) =>
    JSON.parse((await render(['--format', 'sarif', ...extra], status)).stdout).runs[0].results[0]
      .level;
  assert.equal(await level([], 0), 'note');
  assert.equal(await level(['--strict'], 1), 'error');
});

test('text shows 20 suspects, and leaves out the excused ones first', async () => {
  const many = undecided(25);
  const ids = many.suspects.slice(0, 24).map(({ id }) => id);
  const ignore = ['--strict', '--ignore', saved(ids.join('\n'), 'ignore')];
  const { stdout } = await render(ignore, 1, saved(many));
  assert.equal(stdout.match(/^suspect \d+/gm).length, 20);
  assert.match(stdout, /^suspect 25: [^]*5 more suspects/m);
});

test('beside leaks, suspects are counted apart', async () => {
  const both = saved({ ...result(), suspects: undecided(2).suspects });
  const { stdout } = await render([], 1, both);
  assert.match(stdout, /2 leaks found in 3 rounds: 7\.5 KB a round, and 2 suspects/);
});
