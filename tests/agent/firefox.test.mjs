// The agent in Firefox, from a script tag: the same causal cases and transparency checks.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import path from 'node:path';
import { before, describe, test } from 'node:test';
import { openInFirefox } from '../support/firefox.mjs';
import { withSite } from '../support/site.mjs';
import { folderWith, start, wcauseJson } from '../support/wcause.mjs';
import { acceptWebSockets, others, paper } from './cases/apis.mjs';
import { builtIns } from './cases/built-ins.mjs';
import { sameSiteFrames, workers } from './cases/contexts.mjs';
import { elements, modules } from './cases/documents.mjs';
import { streamedTraps } from './cases/error-reports.mjs';
import { hardening } from './cases/hardening.mjs';
import { callbacks, promises } from './cases/scheduling.mjs';
import * as transparency from './cases/transparency.mjs';
import { chosen, judge, siteFiles } from './causal.mjs';
import { checkSite } from './transparent.mjs';

/**
 * Firefox has no FileWriter, a frame with no URL has no script tag, and a clock of whole milliseconds
 * may not tell the event that calls import() from the decoy.
 */
const OUT_OF_REACH =
  /^(writer-|iframe-srcdoc|written-script|import-of-|dynamic-import|awaited-import$|top-level-await|one function can be a listener in two)/;

const inReach = (cases) =>
  chosen(Object.fromEntries(Object.entries(cases).filter(([name]) => !OUT_OF_REACH.test(name))));

async function visit(url, ended) {
  const firefox = openInFirefox(url);
  try {
    await Promise.race([ended, firefox.ended]);
  } finally {
    await firefox.close();
  }
}

/** Collects from the site that `makeFiles(tag, site)` gives, and gives the trace's path. */
async function collect(makeFiles) {
  const trace = path.join(folderWith(), 'trace.bin');
  const collector = start(['collect', '--until', 'mark:done', '--timeout', '250', '-o', trace]);
  const tag = String(await once(collector.child.stdout, 'data')).trim();
  const files = {};
  await withSite(files, (site) => {
    Object.assign(files, makeFiles(tag, site));
    acceptWebSockets(site);
    return visit(site.url, collector.done);
  });
  const { status, stderr } = await collector.done;
  assert.equal(status, 0, stderr);
  return trace;
}

describe('in Firefox, the true cause and no other is an ancestor', () => {
  const all = {
    ...callbacks,
    ...promises,
    ...paper,
    ...others,
    ...elements,
    ...modules,
    ...sameSiteFrames,
    ...workers,
  };
  const cases = inReach(all);
  let graph;
  before(async () => {
    graph = await wcauseJson([
      'graph',
      await collect((tag, site) => siteFiles(cases, site.otherSite, tag)),
    ]);
  });
  for (const [name, spec] of Object.entries(cases)) test(name, () => judge(graph, name, spec));
});

describe('in Firefox, the app behaves as it does untraced', () => {
  const { listeners, messages } = transparency;
  const checks = inReach({
    ...listeners,
    ...transparency.promises,
    ...builtIns,
    ...hardening,
    ...streamedTraps,
    ...messages,
  });
  let untraced;
  let traced;
  before(async () => {
    const plain = checkSite(checks);
    await withSite(plain.files, (site) => visit(site.url, plain.values));
    untraced = await plain.values;
    await collect((tag) => {
      const { files, values } = checkSite(checks, tag);
      values.then((result) => (traced = result));
      return files;
    });
  });
  for (const name of Object.keys(checks))
    test(name, () => assert.deepEqual(traced[name], untraced[name]));
});
