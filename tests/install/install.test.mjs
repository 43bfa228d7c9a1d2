// Each way to install gives a wcause that does the main job once its sources are gone.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { folderWith, root, wcause } from '../support/wcause.mjs';

const skip = !fs.existsSync(path.join(root, '.git')) && 'this is no git checkout';

async function run(cwd, program, ...args) {
  return (await promisify(execFile)(program, args, { cwd, maxBuffer: 2 ** 28 })).stdout.trim();
}

/** Unoptimised, to keep the test short. */
async function buildAndInstall(source) {
  const prefix = folderWith();
  await run(
    source,
    'meson',
    'setup',
    'out',
    `--prefix=${prefix}`,
    '-Doptimization=0',
    '-Dtests=disabled',
  );
  await run(source, 'meson', 'compile', '-C', 'out');
  await run(source, 'meson', 'install', '-C', 'out');
  fs.rmSync(source, { recursive: true });
  return prefix;
}

async function assertDoesTheMainJob(prefix, documents) {
  for (const name of [
    ...documents,
    'bash-completion/completions/wcause',
    'doc/wcause/docs/leaks.md',
  ]) {
    assert.ok(fs.existsSync(path.join(prefix, 'share', name)), `${name} is not installed`);
  }
  const cwd = folderWith({
    'index.html': `<button id="go">Go</button><script>
      const kept = [];
      go.onclick = function remember() { kept.push(new Array(1000).fill({})); performance.mark('kept'); };
    </script>`,
    'loop.js': `exports.url = 'index.html'; exports.loop = [{ check: () => true, next: () => wcause.click('#go') }];`,
  });
  const options = { cwd, program: path.join(prefix, 'bin/wcause') };
  await wcause(['record', '--headless', '--script', 'loop.js', '--rounds', '1'], options);
  assert.match(
    (await wcause(['graph', 'trace.bin', '--format', 'svg'], options)).stdout,
    /<svg.*button#go/s,
  );
  const leak = ['leak', 'loop.js', '--rounds', '4', '--extra-rounds', '0'];
  assert.match((await wcause(leak, { ...options, status: 1 })).stdout, /kept.*remember/s);
}

const FROM_SOURCE = ['man/man1/wcause.1', 'zsh/site-functions/_wcause'];

test('the tarball of meson dist installs', { skip }, async () => {
  await run(root, 'meson', 'dist', '-C', 'build', '--no-tests', '--allow-dirty');
  const version = (await wcause(['--version'])).stdout.trim().replace(' ', '-');
  const folder = folderWith();
  await run(folder, 'tar', 'xf', path.join(root, `build/meson-dist/${version}.tar.xz`));
  await assertDoesTheMainJob(await buildAndInstall(path.join(folder, version)), FROM_SOURCE);
});

test('a git clone installs, from a folder with a space in its name', { skip }, async () => {
  const folder = folderWith();
  await run(folder, 'git', 'clone', '--quiet', pathToFileURL(root).href, 'my clone');
  await assertDoesTheMainJob(await buildAndInstall(path.join(folder, 'my clone')), FROM_SOURCE);
});

test('the Debian package holds a working wcause, and names its libraries', async () => {
  const folder = folderWith();
  const archive = await run(root, 'scripts/deb', folder);
  assert.match(
    await run(folder, 'dpkg-deb', '--field', archive, 'Depends'),
    /libwebsockets.*libzstd/,
  );
  await run(folder, 'dpkg-deb', '--extract', archive, 'unpacked');
  await assertDoesTheMainJob(path.join(folder, 'unpacked/usr'), [
    'man/man1/wcause.1.gz',
    'zsh/vendor-completions/_wcause',
  ]);
});
