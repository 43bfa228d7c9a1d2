// The README's commands work as it shows them, and the manual's links lead somewhere.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { binary, folderWith, root, wcause } from '../support/wcause.mjs';

const read = (name) => fs.readFileSync(path.join(root, name), 'utf8');
const blocksOf = (language) =>
  [...read('README.md').matchAll(/^```(\w+)\n(.*?)^```/gms)]
    .filter((block) => block[1] === language)
    .map((block) => block[2].trim().split('\n'));

const scratch = folderWith();
fs.symlinkSync(path.join(root, 'build'), path.join(scratch, 'build'));

function shell(command, cwd = scratch) {
  const env = { ...process.env, PATH: `${path.dirname(binary)}:${process.env.PATH}` };
  const status = command.startsWith('wcause leak') ? 1 : 0;
  return wcause(['-o', 'pipefail', '-c', command], { program: 'bash', cwd, env, status });
}

const [setUp, ...uses] = blocksOf('sh');

test('the demo draws a graph and reports a leak, and the other command is what CI runs', async () => {
  const [demo, tests] = setUp.map((line) => line.split(' ')[0]);
  assert.ok(read('.ci/run').split('\n').includes(tests));
  const graph = path.join(root, 'build/demo/graph.svg');
  fs.rmSync(graph, { force: true });
  assert.match((await shell(demo, root)).stdout, /comes from click on .*1 leak found/s);
  assert.match(fs.readFileSync(graph, 'utf8'), /<svg.*click on button#open/s);
});

test('the result on the first screen is what wcause prints', async () => {
  const [[command, ...shown]] = blocksOf('console');
  const printed = (await shell(command.replace('$ ', ''))).stdout.split('\n');
  assert.deepEqual(
    printed.filter((line) => shown.includes(line)),
    shown,
  );
});

test('the other commands run, and write the files that they name', async () => {
  let output;
  for (const command of uses.flat()) {
    output = (await shell(command)).stdout;
    const file = /(?:-o|>) (\S+)/.exec(command)?.[1];
    assert.ok(file ? fs.statSync(path.join(scratch, file)).size > 0 : output, command);
  }
  assert.match(output, /picture\.c.*click on/s);
});

const anchorsOf = (page) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('every link between the documents leads to a file, and to its heading', () => {
  const pages = fs.readdirSync(path.join(root, 'docs')).filter((name) => name.endsWith('.md'));
  const others = ['README.md', 'CONTRIBUTING.md', 'examples/README.md'];
  for (const page of [...others, ...pages.map((name) => `docs/${name}`)]) {
    for (const [, link, anchor] of read(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)) {
      const target = link ? path.join(path.dirname(page), link) : page;
      assert.ok(fs.existsSync(path.join(root, target)), `${page}: ${link}`);
      assert.ok(!anchor || anchorsOf(target).includes(anchor), `${page}: ${link}#${anchor}`);
    }
  }
  for (const name of pages) assert.ok(read('README.md').includes(`docs/${name}`), name);
});
