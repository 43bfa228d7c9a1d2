// The app behaves under the agent as it does in the same Chromium without it.
import assert from 'node:assert/strict';
import { before, test } from 'node:test';
import { launchChromium, withSite } from '../support/site.mjs';
import { recordGraph } from '../support/wcause.mjs';
import { builtIns } from './cases/built-ins.mjs';
import { streamedTraps, traps } from './cases/error-reports.mjs';
import { hardening } from './cases/hardening.mjs';
import { listeners, memory, messages, policies, promises, windows } from './cases/transparency.mjs';
import { ancestry, chosen, nodeMarked } from './causal.mjs';
import { checkSite } from './transparent.mjs';

const EXPOSE_GC = '--js-flags=--expose-gc';

const checks = chosen({
  ...listeners,
  ...promises,
  ...builtIns,
  ...hardening,
  ...streamedTraps,
  ...traps,
  ...messages,
  ...windows,
  ...memory,
  ...policies,
});
let untraced;
let traced;
let graph;

async function valuesFrom(visit) {
  const { files, values } = checkSite(checks);
  await withSite(files, (site) => visit(site.url, values));
  return values;
}

before(async () => {
  untraced = await valuesFrom(async (url, values) => {
    const browser = await launchChromium([EXPOSE_GC]);
    try {
      await (await browser.newPage()).goto(url, { waitUntil: 'commit' });
      await values;
    } finally {
      await browser.close();
    }
  });
  traced = await valuesFrom(async (url) => {
    ({ graph } = await recordGraph(url, [`--browser-arg=${EXPOSE_GC}`, '--timeout', '200']));
  });
});

for (const name of Object.keys(checks)) {
  test(name, () => {
    assert.equal(untraced[name].failure, undefined);
    assert.notEqual(untraced[name], 'it never ended');
    assert.deepEqual(traced[name], untraced[name]);
  });
}

const skip = !Object.keys(hardening).every((name) => name in checks);

test('causes through await outlast hardening', { skip }, () => {
  const { nodes } = ancestry(graph, nodeMarked(graph, 'hardened:effect'));
  assert.ok(nodes.includes(nodeMarked(graph, 'hardened:cause')));
});

test('the trace warns when the app has taken away the means to see await', { skip }, () => {
  assert.match(graph.warnings.join(), /removed Promise\.prototype\.constructor/);
});
