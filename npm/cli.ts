#!/usr/bin/env node
// What `npx wcause` runs: the package's program, or a reason why it cannot run here.
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { constants } from 'node:os';
import path from 'node:path';

const FAILED = 2;
const SIGNALLED = 128;

function fail(problem: string, advice: string): never {
  console.error(`wcause: ${problem}\n  ${advice}`);
  process.exit(FAILED);
}

function checkPlatform(): void {
  const manifest = readFileSync(path.join(__dirname, 'package.json'), 'utf8');
  const { os, cpu } = JSON.parse(manifest) as { os: string[]; cpu: string[] };
  if (os.includes(process.platform) && cpu.includes(process.arch)) return;
  fail(
    `this package is for ${os[0]} on ${cpu[0]}, and this is ${process.platform} on ${process.arch}`,
    `Use a Linux container or WSL, or build from source: see ${path.join(__dirname, 'share/doc/wcause/docs/install.md')}`,
  );
}

checkPlatform();
const program = path.join(__dirname, 'bin', 'wcause');
const child = spawn(program, process.argv.slice(2), { stdio: 'inherit' });
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
  process.on(signal, () => child.kill(signal));
}
child.on('error', (error) =>
  fail(`cannot run ${program}: ${error.message}`, 'Install the package again.'),
);
child.on('exit', (status, signal) => {
  process.exitCode = signal ? SIGNALLED + constants.signals[signal] : (status ?? FAILED);
});
