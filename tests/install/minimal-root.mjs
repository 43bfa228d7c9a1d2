// A root folder that has a browser, Node, a shell for npx, and only the libraries that those need.
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { findProgram } from '../support/site.mjs';
import { folderWith } from '../support/wcause.mjs';

const BROWSER = '/usr/lib/chromium/chromium';
const UNSHARE = ['--mount', ...(process.getuid() === 0 ? [] : ['--map-root-user'])];

export const whyNoRoot = !fs.existsSync(BROWSER)
  ? "the minimal root is made from Debian's Chromium"
  : spawnSync('unshare', [...UNSHARE, 'mount', '--rbind', '/proc', folderWith()]).status !== 0 &&
    'mount namespaces are not allowed here';

function librariesOf(programs) {
  const listed = execFileSync('ldd', programs, { encoding: 'utf8' });
  return new Set(Array.from(listed.matchAll(/(\/\S+) \(0x/g), ([, file]) => file));
}

const quoted = (word) => `'${word.replaceAll("'", "'\\''")}'`;

/**
 * Gives `{folder, enter}`. `enter` is a program that runs its arguments in the root's `/project`.
 * Large things are mounted there and not copied, and only while it runs.
 */
export function minimalRoot() {
  const folder = folderWith();
  const npm = path.resolve(fs.realpathSync(findProgram('npm')), '../..');
  const programs = { 'bin/sh': '/bin/sh', 'usr/bin/env': '/usr/bin/env' };
  // Chromium loads these only once it runs.
  const nss = [...librariesOf([BROWSER])].find((file) => file.endsWith('/libnss3.so'));
  const late = ['softokn3', 'freebl3', 'freeblpriv3', 'nssckbi']
    .map((name) => path.join(path.dirname(nss), `lib${name}.so`))
    .filter((file) => fs.existsSync(file));
  const libraries = librariesOf([BROWSER, process.execPath, ...Object.values(programs), ...late]);
  // Debian's Node keeps parts of itself and of npm in /usr/share.
  const whole = [path.dirname(BROWSER), npm, '/usr/share/nodejs', '/etc/fonts', '/usr/share/fonts'];
  const mounts = [...whole, process.execPath, '/proc', '/dev'].filter((file) =>
    fs.existsSync(file),
  );

  const inside = (file) => {
    fs.mkdirSync(path.dirname(path.join(folder, file)), { recursive: true });
    return path.join(folder, file);
  };
  for (const file of [...libraries, ...late]) fs.copyFileSync(file, inside(file));
  for (const [name, file] of Object.entries(programs)) fs.copyFileSync(file, inside(name));
  for (const file of mounts) {
    if (fs.statSync(file).isFile()) fs.writeFileSync(inside(file), '');
    else fs.mkdirSync(inside(file), { recursive: true });
  }
  for (const name of ['tmp', 'project']) fs.mkdirSync(inside(name), { recursive: true });
  fs.symlinkSync(BROWSER, inside('bin/chromium'));
  fs.symlinkSync(process.execPath, inside('bin/node'));
  for (const name of ['npm', 'npx']) {
    fs.symlinkSync(path.join(npm, `bin/${name}-cli.js`), inside(`bin/${name}`));
  }

  const steps = [
    ...mounts.map((file) => `mount --rbind ${quoted(file)} ${quoted(folder + file)}`),
    `exec unshare --root=${quoted(folder)} --wd=/project /usr/bin/env -i PATH=/bin HOME=/tmp "$@"`,
  ];
  const enter = path.join(folderWith(), 'enter');
  const script = `exec unshare ${UNSHARE.join(' ')} sh -ec ${quoted(steps.join('\n'))} sh "$@"`;
  fs.writeFileSync(enter, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  return { folder, enter };
}
