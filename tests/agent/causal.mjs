// Runs causal cases one after another in one page, and judges each by the graph.
//
// A case is {html?, setup?, cause, files?, through?, unrelated?, edge?, trigger?, notTriggers?}.
// `setup` runs in a script of its own, and `cause` later in a timer. The event of `cause` must be an
// ancestor of the one that calls effect(), as must the events marked with the names in `through`. No
// other marked event may be: not those of other cases, nor those of a decoy timer that fires all along.
// Triggers and joins alone must lead to the effect from `cause`, or from the mark `trigger`, and from
// no mark in `notTriggers`. In a case's text, CASE stands for its name and OTHER_SITE for the server's
// address as another site.
import assert from 'node:assert/strict';
import { before, test } from 'node:test';
import { withSite } from '../support/site.mjs';
import { recordGraph } from '../support/wcause.mjs';

export const PICTURE = '<svg xmlns="http://www.w3.org/2000/svg" width="2" height="2"/>';

const DRIVER = `
const causes = [];
var effects = {};
let finished = true;
let deadline;
setInterval(() => performance.mark('decoy'), 2);
addEventListener('load', () => {
  const driver = setInterval(() => {
    if (!finished && performance.now() < deadline) return;
    finished = false;
    deadline = performance.now() + 40000;
    if (causes.length > 0) return causes.shift()();
    clearInterval(driver);
    setTimeout(() => performance.mark('done'), 300);
  }, 5);
}, { once: true });`;

const caseScript = (name, { html = '', setup = '', cause }) => `${html}<script>{
  const mark = (what) => performance.mark('${name}:' + what);
  const sleep = (ms) => new Promise((done) => setTimeout(done, ms));
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  let seen = false;
  const effect = (effects['${name}'] = () => { if (!seen) mark('effect'), seen = finished = true; });
  ${setup};
  causes.push(async () => { mark('cause'); ${cause} });
}</script>`;

/** The files of a site that runs `cases`. `head` comes before all its scripts. */
export function siteFiles(cases, otherSite, head = '') {
  const fill = (name, text) =>
    typeof text !== 'string'
      ? text
      : text
          .replaceAll('EFFECT', `effects['${name}']`)
          .replaceAll('CASE', name)
          .replaceAll('OTHER_SITE/', otherSite)
          .replaceAll('HEAD', head);
  const files = { 'data.json': '{"n":1}', 'dot.svg': PICTURE };
  let page = `<!doctype html>${head}<body><script>${DRIVER}</script>`;
  for (const [name, spec] of Object.entries(cases)) {
    page += fill(name, caseScript(name, spec));
    for (const [file, text] of Object.entries(spec.files ?? {}))
      files[fill(name, file)] = fill(name, text);
  }
  return { ...files, 'index.html': page };
}

/** The nodes from which edges lead to `node`, with the edges that were followed. */
export function ancestry(graph, node) {
  const edgesInto = new Map(graph.nodes.map(({ id }) => [id, []]));
  for (const edge of graph.edges) edgesInto.get(edge.to).push(edge);
  const ids = new Set(edgesInto.get(node.id).map((edge) => edge.from));
  for (const id of ids) for (const edge of edgesInto.get(id)) ids.add(edge.from);
  const edges = [node.id, ...ids].flatMap((id) => edgesInto.get(id));
  return { nodes: graph.nodes.filter(({ id }) => ids.has(id)), edges };
}

export function nodeMarked(graph, mark) {
  const node = graph.nodes.find(({ marks }) => marks.includes(mark));
  assert.ok(node, `no event has the mark ${mark}`);
  return node;
}

/** The events that made `node` happen, which is more than asking to be told of it. */
export function triggersOf(graph, node) {
  const edges = graph.edges.filter(({ kind }) => kind !== 'registration');
  return ancestry({ ...graph, edges }, node).nodes;
}

export function judge(
  graph,
  name,
  { through = [], unrelated = [], edge, trigger = 'cause', notTriggers = [] },
) {
  const effect = nodeMarked(graph, `${name}:effect`);
  const { nodes, edges } = ancestry(graph, effect);
  const marks = new Set(nodes.flatMap((node) => node.marks));
  const expected = ['cause', ...through].map((mark) => `${name}:${mark}`);
  assert.deepEqual([...marks].sort(), expected.sort());
  assert.deepEqual(effect.marks, [`${name}:effect`]);
  const triggers = triggersOf(graph, effect).flatMap((node) => node.marks);
  assert.ok(
    edge === 'registration' || triggers.includes(`${name}:${trigger}`),
    `no chain of triggers leads from "${trigger}"`,
  );
  for (const mark of notTriggers)
    assert.ok(!triggers.includes(`${name}:${mark}`), `"${mark}" is a trigger`);
  for (const mark of unrelated) nodeMarked(graph, `${name}:${mark}`);
  nodeMarked(graph, 'decoy');
  if (edge)
    assert.ok(
      edges.some(({ kind }) => kind === edge),
      `no edge is a ${edge}`,
    );
}

/** The cases that $CASES, a regular expression, names; else all. */
export function chosen(cases) {
  const pattern = new RegExp(process.env.CASES ?? '');
  return Object.fromEntries(Object.entries(cases).filter(([name]) => pattern.test(name)));
}

/** Declares a test for each case. `prepare(site)` may set the server up. */
export function testCauses(allCases, { headers, prepare } = {}) {
  const cases = chosen(allCases);
  if (Object.keys(cases).length === 0) return;
  const files = {};
  let graph;
  const run = async (site) => {
    Object.assign(files, siteFiles(cases, site.otherSite));
    prepare?.(site);
    ({ graph } = await recordGraph(site.url, ['--timeout', '200']));
  };
  before(() => withSite(files, run, headers));
  for (const [name, spec] of Object.entries(cases)) test(name, () => judge(graph, name, spec));
}
