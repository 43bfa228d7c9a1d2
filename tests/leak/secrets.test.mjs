// No credential of the page reaches a report, a trace or a message.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { test } from 'node:test';
import { folderWith, wcause } from '../support/wcause.mjs';
import { result, saved } from '../viz/result.mjs';

const FORMATS = ['text', 'json', 'html', 'junit', 'sarif'];
const SECRET = /.{0,60}hush.{0,20}/;

async function assertNoFormatTells(args, cwd) {
  for (const format of FORMATS) {
    const run = await wcause(['leak', ...args, '--format', format], { cwd, status: 1 });
    assert.equal((run.stdout + run.stderr).match(SECRET)?.[0], undefined, format);
  }
}

test('credentials in keys, names, labels and sources stay out of a run', async () => {
  const cwd = folderWith({
    'index.html': '<button id="go">Go</button><script src="app.js?token=1:hush"></script>',
    'app.js': `const word = 'hu' + 'sh';
      const keys = [
        '/api?token=12345:' + word,
        'https://' + 'u'.repeat(40) + ':' + word + 'x'.repeat(30) + '@host/',
        'page=1&access_token=' + word,
        'Bearer 0123456789abcdef' + word,
      ];
      window.kept = Object.fromEntries(keys.map((key) => [key, []]));
      const byKey = new Map(keys.map((key) => [key, []]));
      const socket = new EventTarget();
      let count = 0;
      go.onclick = () => {
        const unused = '/old?password=a:hush';
        for (const key of keys) kept[key].push({ unused }), byKey.get(key).push({});
        window['//h/?secret=' + word + '_' + count++] = {};
        socket.addEventListener('/feed?token=' + word, () => count);
      };`,
    'loop.js': `exports.loop = [{ name: '/in?token=hush', check: () => true, next: () => wcause.click('#go') }];`,
  });
  const { stdout, stderr } = await wcause(
    'leak loop.js --url index.html?jwt=a:hush --rounds 4 --extra-rounds 0 --trace run.bin --format json'.split(
      ' ',
    ),
    { cwd, status: 1 },
  );
  assert.match(stdout, /kept\[\\"\/api\?token=\*\*\*\\"\]/);
  assert.match(stdout, /byKey\.get\(\\"Bearer \*\*\*\\"\)/);
  assert.match(stdout, /\/feed\?token=\*\*\*/);
  const trace = execFileSync('zstd', ['-dc', path.join(cwd, 'run.bin')]).toString('latin1');
  assert.equal((stdout + stderr + trace).match(SECRET)?.[0], undefined);
  await assertNoFormatTells(['run.bin'], cwd);
});

test('a result that was saved with credentials is shown without, and is still a baseline', async () => {
  const old = saved(result(' /a?token=1:hush '));
  await assertNoFormatTells(['--from', old]);
  const { stdout } = await wcause(['leak', '--from', old, '--format', 'json'], { status: 1 });
  await wcause(['leak', '--from', saved(stdout), '--baseline', old]);
});

test('an error message has no credentials', async () => {
  const { stderr } = await wcause(['leak', 'missing.js?token=hush'], { status: 2 });
  assert.match(stderr, /missing\.js\?token=\*\*\*/);
});
