// The rewriter and the agent's hooks, in V8 and SpiderMonkey. For a long run of the generator, set
// WCAUSE_SEEDS to FIRST:COUNT.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { BROWSERS, runInBrowser } from './browsers.mjs';
import { PROBE_FILES } from './probe-modules.mjs';

const [first, count] = (process.env.WCAUSE_SEEDS ?? '0:60').split(':').map(Number);

for (const browser of BROWSERS) {
  test(browser, async (t) => {
    const calls = {
      opcodes: null,
      transparency: null,
      differential: { first, count, commandStep: 4 },
    };
    const { opcodes, transparency, differential } = await runInBrowser(browser, calls, PROBE_FILES);

    await t.test(
      'generated modules agree with their rewritings on results, traps, memory and calls',
      () => {
        assert.ifError(differential.difference);
        assert.ok(differential.compared >= 3 * count);
      },
    );

    await t.test('the opcode table has all that the engine accepts', () => {
      assert.ok(opcodes.accepted > 450);
      assert.deepEqual(opcodes.unknown, []);
    });

    for (const [name, expected] of Object.entries(transparency.untraced)) {
      await t.test(name, () => {
        for (const [mode, seen] of Object.entries(transparency.traced)) {
          if (name.endsWith(`except in ${mode} mode`)) continue;
          assert.deepEqual({ mode, ...seen[name] }, { mode, ...expected });
        }
      });
    }
  });
}
