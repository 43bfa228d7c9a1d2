// Runs a checkout of WebAssembly/testsuite through the rewriter, and counts what agrees. After
// `npm ci` in this folder: node tests/wasm/testsuite/run.mjs FOLDER [Chromium|Firefox] [PATTERN]
import fs from 'node:fs';
import path from 'node:path';
import { runInBrowser } from '../browsers.mjs';
import { readScript } from './script.mjs';

const [folder, browser = 'Chromium', pattern = ''] = process.argv.slice(2);
if (!folder) throw new Error('name the folder that holds the .wast files');

const files = {};
for (const name of fs.readdirSync(folder, { recursive: true }).sort()) {
  if (!name.endsWith('.wast') || !name.match(pattern)) continue;
  files[name] = JSON.stringify(await readScript(fs.readFileSync(path.join(folder, name), 'utf8')));
}

const { script } = await runInBrowser(browser, { script: Object.keys(files) }, files);
for (const failure of script.failures) console.log(failure.trim());
console.log(`${Object.keys(files).length} scripts in ${browser}`);
for (const [what, count] of Object.entries(script.counts))
  console.log(`${`${count}`.padStart(8)} ${what}`);
console.log(`${`${script.failures.length}`.padStart(8)} failures`);
process.exitCode = script.failures.length > 0 ? 1 : 0;
