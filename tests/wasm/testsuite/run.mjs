// Runs a checkout of WebAssembly/testsuite through the rewriter, and counts what agrees. After
// `npm ci` in this folder: node tests/wasm/testsuite/run.mjs FOLDER [Chromium|Firefox] [PATTERN]
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { binary } from '../../support/wcause.mjs';
import { runInBrowser } from '../browsers.mjs';
import { readScript } from './script.mjs';

const [folder, browser = 'Chromium', pattern = ''] = process.argv.slice(2);
if (!folder) throw new Error('name the folder that holds the .wast files');

/** The mode `replay` changes the most. The agent tries every mode. */
function withInstrumented(step) {
  if (step.bytes === undefined || step.assertion === 'assert_invalid') return step;
  const input = Buffer.from(step.bytes, 'base64');
  const { stdout, stderr } = spawnSync(binary, ['instrument', '-', '--mode', 'replay'], { input });
  return { ...step, instrumented: stdout.toString('base64'), error: `${stderr}` };
}

const files = {};
for (const name of fs.readdirSync(folder, { recursive: true }).sort()) {
  if (!name.endsWith('.wast') || !name.match(pattern)) continue;
  const steps = await readScript(fs.readFileSync(path.join(folder, name), 'utf8'));
  files[name] = JSON.stringify(steps.map(withInstrumented));
}

const { script } = await runInBrowser(browser, { script: Object.keys(files) }, files);
for (const failure of script.failures) console.log(failure.trim());
console.log(`${Object.keys(files).length} scripts in ${browser}`);
for (const [what, count] of Object.entries(script.counts))
  console.log(`${`${count}`.padStart(8)} ${what}`);
console.log(`${`${script.failures.length}`.padStart(8)} failures`);
process.exitCode = script.failures.length > 0 ? 1 : 0;
