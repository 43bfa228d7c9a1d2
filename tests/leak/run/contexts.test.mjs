// Leaks in frames and workers, frames that pile up, and snapshots that are kept.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { before, describe, test } from 'node:test';
import { folderWith, wcauseJson } from '../../support/wcause.mjs';
import { findLeaks, leakAt, markedLine, pathsOf } from './apps.mjs';

const QUICK = ['--rounds', '3', '--extra-rounds', '0'];

describe('a page with frames and a worker', () => {
  const kept = path.join(folderWith(), 'snapshots');
  let report;
  before(async () => {
    ({ report } = await findLeaks('contexts.js', {
      options: [...QUICK, '--keep-snapshots', kept],
    }));
  });

  for (const [where, wanted, context] of [
    ['a worker', 'self.kept.inWorker', /helper\.js$/],
    ['a frame of the same site', 'window.kept.inNearFrame', /127\.0\.0\.1/],
    ['a frame of another site', 'window.kept.inFarFrame', /localhost/],
  ]) {
    test(`a leak in ${where} is traced to the click in the page`, () => {
      const leak = leakAt(report, wanted);
      const [{ frames, cause }] = leak.stacks;
      assert.match(leak.context, context);
      assert.equal(frames[0].line, markedLine('helper.js', wanted.split('.').pop()));
      assert.ok(
        cause.some(({ label }) => label === 'click on button#open'),
        JSON.stringify(cause),
      );
    });
  }

  test('frames that are never removed are one leak', () => {
    const leak = leakAt(report, 'frames in main#panel');
    assert.ok(leak.stacks[0].frames.some((frame) => frame.function === 'openPreview'));
    assert.equal(report.leaks.length, 4, pathsOf(report).join('\n'));
  });

  test('kept snapshots are whole files, which give the same leaks', async () => {
    const files = fs.readdirSync(kept).filter((name) => name.startsWith('worker'));
    const paths = files.map((name) => path.join(kept, name));
    assert.equal(paths.length, 3);
    const { snapshot, nodes } = JSON.parse(fs.readFileSync(paths[0], 'utf8'));
    assert.equal(nodes.length, snapshot.node_count * snapshot.meta.node_fields.length);
    const again = await wcauseJson(['leak', '--snapshots', ...paths], { status: 1 });
    assert.deepEqual(pathsOf(again), ['self.kept.inWorker']);
  });
});

test('the same page with every leak fixed raises no alarm', async () => {
  const { report } = await findLeaks('contexts.js', {
    query: '?fixed',
    options: ['--rounds', '3'],
  });
  assert.deepEqual(pathsOf(report), []);
});
