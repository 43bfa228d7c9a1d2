// The relocatable tarball and the npm package work where there is only a browser and Node.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { folderWith, root, wcause } from '../support/wcause.mjs';
import { minimalRoot, whyNoRoot } from './minimal-root.mjs';

const run = (cwd, program, ...args) =>
  execFileSync(program, args, { cwd, encoding: 'utf8' }).trim();

const built = folderWith();
const tarball = run(root, 'scripts/tarball', built);
const npmPackage = run(root, 'scripts/npm-package', built, tarball);

const APP = {
  'package.json': '{"private": true}',
  'index.html': `<button id="go">Go</button><script>
    const kept = [];
    go.onclick = function remember() { kept.push(new Array(1000).fill({})); performance.mark('kept'); };
  </script>`,
  'button.ts': `export const button: string = '#go';`,
  'loop.ts': `import type { Step } from 'wcause';
    import { button } from './button';
    export const url = 'index.html';
    export const loop: Step[] = [{ check: () => true, next: () => wcause.click(button) }];`,
};
const NPM_INSTALL = ['install', '--offline', '--no-audit', '--no-fund', '--silent'];

function unpack(folder) {
  fs.mkdirSync(folder, { recursive: true });
  run(folder, 'tar', '--strip-components=1', '-xzf', tarball);
  return folder;
}

const project = folderWith(APP);
run(project, 'npm', ...NPM_INSTALL, npmPackage);
const installed = path.join(project, 'node_modules/wcause');

test('both do their jobs in a minimal root', { skip: whyNoRoot }, async () => {
  const { folder, enter } = minimalRoot();
  const inRoot = (line, status) => wcause(line.split('|'), { program: enter, status });
  unpack(path.join(folder, 'opt/any: folder'));
  fs.symlinkSync('/opt/any: folder/bin/wcause', path.join(folder, 'bin/unpacked'));
  fs.cpSync(project, path.join(folder, 'project'), { recursive: true, verbatimSymlinks: true });

  await inRoot('unpacked|record|--headless|--script|loop.ts|--rounds|1');
  const { stdout, stderr } = await inRoot('unpacked|graph|trace.bin|--format|svg');
  assert.match(stdout, /<svg.*button#go/s);
  assert.equal(stderr, '');
  const leak = await inRoot('npx|--offline|wcause|leak|loop.ts|--rounds|4|--extra-rounds|0', 1);
  assert.match(leak.stdout, /kept.*remember/s);
});

test('no library comes from the machine, and the browser gets none of ours', async () => {
  const cwd = unpack(folderWith({ 'index.html': '' }));
  const spy = '#!/bin/sh\nenv >environment; cat /proc/$PPID/maps >maps\n';
  fs.writeFileSync(path.join(cwd, 'spy'), spy, { mode: 0o755 });
  const options = { cwd, program: './bin/wcause', env: { PATH: process.env.PATH }, status: 2 };
  await wcause(['record', 'index.html', '--headless', '--browser', './spy'], options);
  const read = (name) => fs.readFileSync(path.join(cwd, name), 'utf8');
  assert.doesNotMatch(read('environment'), /^(LD_|GV)/m);
  const mapped = read('maps').match(/\/.*/g);
  assert.ok(mapped.some((file) => file.endsWith('/lib/libc.so.6')));
  assert.deepEqual(
    mapped.filter((file) => !file.startsWith(fs.realpathSync(cwd))),
    [],
  );
});

test('what is carried comes with its licence', () => {
  const licences = path.join(installed, 'share/doc/wcause/licences');
  const listed = fs.readFileSync(path.join(licences, 'README'), 'utf8');
  for (const source of ['glibc', 'graphviz', 'libwebsockets', 'elfutils', 'openssl', 'esbuild']) {
    const [, name] = listed.match(new RegExp(`^(\\S+): \\S*${source}=`, 'm'));
    assert.ok(fs.statSync(path.join(licences, `${name}.txt`)).size > 0);
  }
});

test('the fixture and the types load in both kinds of module', () => {
  const uses = `import { test, expect, type LeakResult } from 'wcause/playwright';
    test('typed', async ({ checkLeaks }) => {
      const result: LeakResult = await checkLeaks(() => {});
      // @ts-expect-error: there is no such option
      expect(await checkLeaks(() => {}, { bugdet: 1 })).toBe(result);
    });`;
  for (const name of ['a.spec.mts', 'b.spec.cts']) fs.writeFileSync(path.join(project, name), uses);
  for (const scope of ['@playwright', '@types']) {
    fs.symlinkSync(
      path.join(root, 'node_modules', scope),
      path.join(project, 'node_modules', scope),
    );
  }
  const tool = (name, ...args) => run(project, path.join(root, 'node_modules/.bin', name), ...args);
  const check = '--noEmit --strict --skipLibCheck --module nodenext --types node'.split(' ');
  assert.equal(tool('tsc', ...check, 'a.spec.mts', 'b.spec.cts', 'loop.ts'), '');
  assert.match(tool('playwright', 'test', '--list'), /Total: 2 tests in 2 files/);
});

test('on another platform, the package says what it is for', async () => {
  const pretend = 'data:text/javascript,Object.defineProperty(process,"platform",{value:"darwin"})';
  const { stderr } = await wcause(['--import', pretend, path.join(installed, 'cli.js')], {
    program: process.execPath,
    status: 2,
  });
  assert.match(stderr, /is for linux on \w+, and this is darwin.*install\.md/s);
  const manifest = JSON.parse(fs.readFileSync(path.join(installed, 'package.json')));
  assert.deepEqual([manifest.os, manifest.cpu], [['linux'], [process.arch]]);
});
