// Text, JSON, SARIF and the gate on the command line, all from saved results.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { folderWith, wcause, wcauseJson } from '../support/wcause.mjs';
import { HOSTILE, hostileFile, result, saved } from './result.mjs';

const file = saved(result());
const render = (extra, status = 1, from = file) =>
  wcause(['leak', '--from', from, ...extra], { status });
const verdicts = async (extra, status, from = file) =>
  (await wcauseJson(['leak', '--from', from, ...extra], { status })).leaks.map(
    (leak) => leak.verdict,
  );
const sarifOf = async (extra, from) =>
  JSON.parse((await render(['--format', 'sarif', ...extra], 1, from)).stdout);

test('text gives the finding, the line, the folded stack and the cause', async () => {
  const { stdout } = await render([]);
  const lines = [
    'leak 1: 7.2 KB a round in linear memory (32 blocks) [aaaaaaaaaaaa]',
    '  --> src/my app.js:30:19 in totalFor',
    '   30 | const rows = db.prepare(sql);',
    '      |                 ^^^^^^^',
  ];
  assert.ok(stdout.startsWith(lines.join('\n')), stdout);
  assert.match(
    stdout,
    /stack: 32 times, 7\.2 KB, by 2 ways through library code\n +… 2 library frames/,
  );
  assert.match(stdout, /cause: click on button#open\n +→ timer: setTimeout/);
  assert.match(stdout, /253 B a round in the JavaScript heap \(4 entries\)/);
  assert.match(stdout, /warning: a worker did not answer/);
  assert.match((await render(['--all-frames'])).stdout, /function 7 +db\.wasm\+0x70[^]*function 8/);
});

test('"no leaks" is never said of an unseen heap without saying so', async () => {
  const { stdout } = await render([], 0, saved({ ...result(), leaks: [] }));
  assert.match(stdout, /go\.wasm \(size only: blocks were not tracked\)/);
  assert.match(stdout, /No leaks found in 3 rounds; in 1 heap only the size could be seen/);
});

test('JSON loses nothing on its way through wcause', async () => {
  assert.deepEqual(await wcauseJson(['leak', '--from', file], { status: 1 }), result());
  assert.deepEqual(
    await wcauseJson(['leak', '--from', saved(result(HOSTILE))], { status: 1 }),
    result(HOSTILE),
  );
});

test('text from a page cannot command the terminal or start a line', async () => {
  const { stdout } = await render(['--all-frames'], 1, hostileFile());
  assert.doesNotMatch(stdout.replaceAll('\n', ''), /[\p{Cc}\u202e]/u);
  assert.ok(stdout.includes(`totalFor${HOSTILE}\\x1b[2J`));
  const forged = await render(
    ['-o', path.join(folderWith(), 'out.txt')],
    1,
    saved(result('\n::error::forged')),
  );
  assert.doesNotMatch(forged.stderr, /^::error/m);
  assert.doesNotMatch(
    (await render([], 1, saved(result('\n::error::forged')))).stdout,
    /^::error/m,
  );
});

test('SARIF places a leak on its line in the repository, or else on the loop script', async () => {
  const { version, runs } = await sarifOf(['--source-root', './web']);
  const [wasm, js] = runs[0].results;
  assert.equal(version, '2.1.0');
  assert.equal(runs[0].tool.driver.rules[wasm.ruleIndex].id, wasm.ruleId);
  assert.deepEqual(wasm.locations[0].physicalLocation, {
    artifactLocation: { uri: 'web/src/my%20app.js' },
    region: { startLine: 30, startColumn: 19 },
  });
  assert.match(wasm.message.text, /7\.2 KB a round.*totalFor.*after click on button#open/);
  assert.equal(wasm.stacks[0].frames.length, 3);
  assert.equal(js.locations[0].physicalLocation.artifactLocation.uri, 'loops/orders.js');
  assert.equal(js.partialFingerprints['leakId/v1'], 'bbbbbbbbbbbb');
});

test('text from a page makes no link in a SARIF message', async () => {
  const { runs } = await sarifOf([], hostileFile());
  assert.ok(runs[0].results[0].message.text.includes('\\[a\\](1){{0}}'));
});

test('the extension of -o chooses the format, and the log still says what to fix', async () => {
  const starts = {
    'a.html': /^<!doctype/,
    'a.xml': /^<\?xml/,
    'a.sarif': /schema/,
    'a.json': /"leaks"/,
  };
  for (const [name, pattern] of Object.entries(starts)) {
    const output = path.join(folderWith(), name);
    const { stdout, stderr } = await render(['-o', output]);
    assert.match(fs.readFileSync(output, 'utf8'), pattern);
    assert.equal(stdout, '');
    assert.match(stderr, /Fix first: 7\.2 KB a round.*totalFor/);
  }
});

test('the budget, the baseline and the ignore file decide the exit status', async () => {
  const baseline = saved({ ...result(), leaks: result().leaks.slice(0, 1) });
  const ignore = saved('# On purpose.\nbbbbbbbbbbbb\nfunction:unused\n', 'ignore');
  assert.deepEqual(await verdicts(['--budget', '7453'], 0), ['within-budget', 'within-budget']);
  assert.deepEqual(await verdicts(['--budget', '7.4KB'], 1), ['fails', 'fails']);
  assert.deepEqual(await verdicts(['--baseline', baseline], 1), ['known', 'fails']);
  assert.deepEqual(await verdicts(['--baseline', baseline, '--ignore', ignore], 0), [
    'known',
    'ignored',
  ]);
  assert.match((await render(['--ignore', ignore])).stderr, /line 3: no leak matches this rule/);

  const judged = saved((await render(['--baseline', file, '--format', 'json'], 0)).stdout);
  assert.deepEqual(await verdicts([], 0, judged), ['known', 'known']);
});

test('files saved on Windows give the same verdicts', async () => {
  const windows = (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
  const baseline = saved(windows(JSON.stringify(result(), null, 2)), 'é b.json');
  const ignore = saved(windows('AAAAAAAAAAAA \n'), 'ignore');
  assert.deepEqual(await verdicts(['--baseline', baseline, '--ignore', ignore], 0), [
    'ignored',
    'known',
  ]);
});

test('a bad file is refused with its name and the place, and the old output stays', async () => {
  const output = saved('old', 'out.json');
  const refuses = async (extra, pattern) =>
    assert.match((await render([...extra, '-o', output], 2)).stderr, pattern);
  await refuses(['--baseline', saved('{\n"leaks": [')], /result\.json.*line 2/);
  await refuses(['--baseline', saved({ version: 1, nodes: [] })], /no "version" and "leaks"/);
  await refuses(['--baseline', saved({ version: 2, leaks: [] })], /version 2/);
  await refuses(
    ['--baseline', saved({ version: 1, leaks: [{ id: 'a', space: 'moon' }] })],
    /leak 1.*moon/,
  );
  await refuses(['--baseline', 'missing.json'], /missing\.json/);
  await refuses(['--ignore', saved('openTab', 'rules')], /rules: line 1/);
  await refuses(['--budget', 'plenty'], /--budget.*not a size/);
  await refuses(['--tolerance', '20%'], /--tolerance.*"20%" is not a factor[^]*1\.2/);
  await refuses(['--baseline', saved({ ...result(), suspects: [{}] })], /suspect 1.*no "id"/);
  assert.deepEqual(fs.readdirSync(path.dirname(output)), ['out.json']);
  assert.equal(fs.readFileSync(output, 'utf8'), 'old');
});
