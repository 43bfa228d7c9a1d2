// What every command shares: help, mistakes on the command line, and the generated documents.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import path from 'node:path';
import { test } from 'node:test';
import { folderWith, root, wcause } from '../support/wcause.mjs';

const generated = (name) => path.join(root, 'build/cli/manual', name);
const overview = (await wcause(['--help'])).stdout;
const commands = overview.match(/Commands:\n(.*?)\n\n/s)[1].match(/(?<=^ {2})\w+/gm);

test('--version names the release', async () => {
  assert.match((await wcause(['--version'])).stdout, /^wcause \d+\.\d+\.\d+\n$/);
});

test('every command has help with an example, and a manual page with the same options', async () => {
  assert.ok(commands.includes('record') && commands.includes('leak'));
  for (const command of commands) {
    const help = (await wcause([command, '--help'])).stdout;
    assert.match(help, new RegExp(`Examples:\n.*wcause ${command}`, 's'));
    const page = spawnSync('man', ['--warnings', '-l', generated(`wcause-${command}.1`)], {
      encoding: 'utf8',
      env: { ...process.env, LC_ALL: 'C.UTF-8' },
    });
    assert.equal(page.stderr, '');
    for (const [option] of help.matchAll(/(?<=^ {2}(?:-\w, )?)--[\w-]+/gm)) {
      assert.ok(page.stdout.includes(option), `${option} is not in the page of ${command}`);
    }
  }
});

const MISTAKES = [
  [['grpah'], /no command 'grpah'\n {2}Did you mean graph\?/],
  [['record', '--headles'], /Did you mean --headless\?/],
  [['record', '-headless'], /Did you mean --headless\?/],
  [['record', 'x', '--duration', 'soon'], /--duration takes seconds above 0/],
  [['record', 'x', '--rounds=0'], /--rounds takes a whole number from 1/],
  [['record', 'x', '--rounds', '2'], /Name one with --script/],
  [['record', 'x', '--until', 'done'], /--until takes mark:NAME/],
  [['record', 'x', '-o'], /--output needs a value: FILE/],
  [['record', 'x', 'y'], /did not expect 'y'/],
  [['record'], /needs a TARGET/],
  [['graph', 'x', '--format', 'png'], /--format takes one of dot\|/],
  [['graph'], /graph needs TRACE/],
  [[], /Usage: wcause COMMAND/],
];

test('a mistake on the command line gets status 2 and the way to mend it', async () => {
  for (const [args, message] of MISTAKES) {
    const { stdout, stderr } = await wcause(args, { status: 2 });
    assert.match(stderr, message);
    assert.equal(stdout, '');
  }
});

test('every command that reads a trace refuses a file that is none', async () => {
  const cwd = folderWith({ 'notes.txt': 'not a trace, but long enough to be one', empty: '' });
  for (const args of [['graph'], ['events'], ['why', '1'], ['blame'], ['report'], ['replay']]) {
    for (const file of ['notes.txt', 'empty']) {
      const { stderr } = await wcause([args[0], file, ...args.slice(1)], { status: 2, cwd });
      assert.match(stderr, /is not a wcause trace.*wcause record/s);
    }
  }
});

test('bash completes commands, options, choices and files', () => {
  const script = '. "$0"; COMP_WORDS=(wcause "$@"); COMP_CWORD=$#; _wcause; echo "${COMPREPLY[*]}"';
  const options = { encoding: 'utf8', cwd: folderWith({ 'my trace.bin': '' }) };
  const complete = (...words) =>
    execFileSync('bash', ['-c', script, generated('wcause'), ...words], options).trim();
  assert.equal(complete('rec'), 'record');
  assert.equal(complete('record', '--headl'), '--headless');
  assert.equal(complete('graph', '--format', 's'), 'svg');
  assert.equal(complete('graph', 'my'), 'my trace.bin');
});

test('zsh is given the options of the command at hand', () => {
  const script = `_arguments() { print -l -- "$@" }; words=(wcause graph ''); CURRENT=3; . "$1"`;
  const given = execFileSync('zsh', ['-fc', script, 'zsh', generated('_wcause')], {
    encoding: 'utf8',
  });
  assert.match(given, /^--format=\[.*\]:format:\(dot svg json perfetto\)$/m);
  assert.doesNotMatch(given, /--headless/);
});
