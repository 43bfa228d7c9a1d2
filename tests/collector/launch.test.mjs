// Which browser is started, and what is said when none starts. The browsers are mocks.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { findProgram } from '../support/site.mjs';
import { folderWith, start, wcause } from '../support/wcause.mjs';
import { privateTemp, until } from './processes.mjs';

const STUB = `echo "Command '$0' requires the chromium snap to be installed." >&2
  test -x /snap/bin/chromium; exit 1`;
const NO_SANDBOX = `echo '[1:1:0101/000000.0:FATAL:zygote_host_impl_linux.cc(128)] No usable sandbox! See the manual.' >&2
  for frame in 0 1 2 3 4 5; do echo "#$frame 0x55d0 <unknown>" >&2; done; kill -ABRT $$`;
const SILENT = 'PATH=/usr/bin:/bin; head -c 1 <&3; : >"$HOME/began"; exec sleep 200';
const REAL = `PATH='${process.env.PATH}' HOME=$TMPDIR exec '${findProgram('chromium', 'google-chrome')}' "$@"`;

/** A home folder with these shell scripts in it, two of whose folders are all of PATH. */
function machine(t, scripts) {
  const home = folderWith({ 'index.html': '<script>performance.mark("done")</script>' });
  for (const [name, script] of Object.entries(scripts)) {
    fs.mkdirSync(path.dirname(path.join(home, name)), { recursive: true });
    fs.writeFileSync(path.join(home, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  }
  const { env, leftovers } = privateTemp(t);
  const PATH = `${home}/bin:${home}/root/snap/bin`;
  return { home, leftovers, options: { cwd: home, env: { HOME: home, PATH, TMPDIR: env.TMPDIR } } };
}

const RECORD = ['record', 'index.html', '--until', 'mark:done'];
const HEADLESS = [...RECORD, '--headless'];
const tried = (stderr, home) =>
  [...stderr.matchAll(/^ {2}(\/.*) ended with/gm)].map(([, file]) => path.relative(home, file));

test('after a snap stub and a browser with no sandbox, the next one is used', async (t) => {
  const { home, options, leftovers } = machine(t, {
    'bin/chromium': NO_SANDBOX,
    'bin/chromium-browser': STUB,
    '.cache/ms-playwright/chromium-1200/chrome-linux64/chrome': REAL,
  });
  await wcause(HEADLESS, options);
  assert.match((await wcause(['events', 'trace.bin'], options)).stdout, /index\.html/);
  assert.deepEqual(leftovers(), []);
  assert.ok(!fs.existsSync(path.join(home, 'snap')));
});

test('when none starts, each has its own reason and what to try', async (t) => {
  const { options, leftovers } = machine(t, {
    'bin/chromium': NO_SANDBOX,
    'bin/chromium-browser': STUB,
    'bin/google-chrome': 'echo "error while loading shared libraries: libnss3.so" >&2; exit 127',
    'bin/microsoft-edge': 'kill -SEGV $$',
  });
  const { stderr } = await wcause(HEADLESS, { ...options, status: 2 });
  assert.match(stderr, /chromium has no usable sandbox:\n +No usable sandbox! See/);
  assert.match(stderr, /chromium-browser is a stub for a snap/);
  assert.match(stderr, /google-chrome lacks a library:\n.*libnss3/);
  assert.match(stderr, /microsoft-edge was ended by signal 11/);
  assert.match(stderr, /--browser-arg --no-sandbox/);
  assert.doesNotMatch(stderr, /display|0x55d0/);
  assert.deepEqual(leftovers(), []);
});

test('PATH comes first, then applications, then the newest of Playwright', async (t) => {
  const order = [
    'bin/google-chrome',
    'Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
    'own [cache]/chromium-5/chrome-linux/chrome',
    '.cache/ms-playwright/chromium-1200/chrome-linux64/chrome',
    '.cache/ms-playwright/chromium-999/chrome-linux/chrome',
    '.cache/ms-playwright/chromium_headless_shell-1200/chrome-headless-shell-linux64/chrome-headless-shell',
    'Library/Caches/ms-playwright/chromium-7/chrome-mac/Chromium.app/Contents/MacOS/Chromium',
  ];
  const { home, options } = machine(t, Object.fromEntries(order.map((name) => [name, 'exit 3'])));
  fs.symlinkSync('google-chrome', path.join(home, 'bin/google-chrome-stable'));
  options.env.PLAYWRIGHT_BROWSERS_PATH = path.join(home, 'own [cache]');
  const run = async (args) => tried((await wcause(args, { ...options, status: 2 })).stderr, home);
  assert.deepEqual(await run(HEADLESS), order);
  assert.deepEqual(await run(RECORD), order.toSpliced(5, 1));
  assert.deepEqual(await run([...HEADLESS, '--browser', 'google-chrome']), order.slice(0, 1));
});

test('the profile of a snap is outside its private /tmp, and is deleted', async (t) => {
  const { home, options, leftovers } = machine(t, {
    'root/snap/bin/chromium': `echo "$@" >"$HOME/arguments"; ${REAL}`,
  });
  await wcause(HEADLESS, options);
  const [, profile] = fs.readFileSync(path.join(home, 'arguments'), 'utf8').match(/-dir=(\S+)/);
  assert.equal(path.dirname(profile), path.join(home, 'snap/chromium/common'));
  assert.deepEqual(fs.readdirSync(path.dirname(profile)), []);
  assert.deepEqual(leftovers(), []);
});

test('Ctrl-C while a browser starts tries no other, and leaves nothing', async (t) => {
  const { home, options, leftovers } = machine(t, {
    'bin/chromium': SILENT,
    'bin/chrome': ': >"$HOME/second"',
  });
  const { child, done } = start(HEADLESS, options);
  await until(() => fs.existsSync(path.join(home, 'began')), 'the browser');
  child.kill('SIGINT');
  assert.match((await done).stderr, /interrupted/);
  assert.deepEqual(fs.readdirSync(home).sort(), ['began', 'bin', 'index.html']);
  assert.deepEqual(leftovers(), []);
});

test('a browser that never answers is given up after --timeout', async (t) => {
  const { options, leftovers } = machine(t, { 'bin/chromium': SILENT });
  const { stderr } = await wcause([...HEADLESS, '--timeout', '0.2'], { ...options, status: 2 });
  assert.match(stderr, /chromium did not answer within 0\.2 s/);
  assert.deepEqual(leftovers(), []);
});
