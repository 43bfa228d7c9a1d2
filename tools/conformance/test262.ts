// Makes a page of each test262 file. A test runs once: in sloppy mode, unless it asks for strict.
import { readFile, readText, type Reply, scriptTags, type Suite } from './suite';

/** With these the page has SharedArrayBuffer. */
export const ISOLATION = {
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-embedder-policy': 'require-corp',
};

const FRONT_MATTER = /\/\*---([^]*?)---\*\//;

function listIn(matter: string, key: string): string[] {
  const [, inline, lines] = matter.match(`\n${key}:(?: *\\[(.*)\\]|((?:\n +- .*)+))`) ?? [];
  return (inline ?? lines ?? '').match(/\w[\w./-]*/g) ?? [];
}

function pageFor(file: string, source: string): string {
  const matter = source.match(FRONT_MATTER)?.[1] ?? '';
  const flags = listIn(matter, 'flags');
  const isAsync = flags.includes('async');
  const harness = flags.includes('raw')
    ? []
    : ['assert.js', 'sta.js', ...listIn(matter, 'includes')];
  if (isAsync) harness.push('doneprintHandle.js');
  const expectedError = matter.match(/\nnegative:[^]*?type: (\w+)/)?.[1] ?? '';
  const type = flags.includes('module') ? ' type="module"' : '';
  return `<!doctype html><meta charset="utf-8"><body>
<script>frameElement.hostTest262(window, ${isAsync}, '${expectedError}')</script>
${scriptTags(harness.map((name) => `/harness/${name}`))}
<script${type} src="${file}${flags.includes('onlyStrict') ? '?strict' : ''}"></script>`;
}

export function test262(root: string): Suite {
  return {
    pagesOf: (file) =>
      file.endsWith('.js') && !file.includes('_FIXTURE') && FRONT_MATTER.test(readText(root, file))
        ? [`${file}.html`]
        : [],
    // A page's thread cannot block, and a worker does not start while it spins.
    isOutOfReach: (file) => /\$262\.agent|CanBlockIsTrue/.test(readText(root, file)),
    reply({ pathname, search }): Reply | undefined {
      const file = decodeURIComponent(pathname).replace(/\.js\.html$/, '.js');
      const source = readFile(root, file);
      if (!source) return undefined;
      if (pathname.endsWith('.js.html')) return { body: pageFor(file, `${source}`) };
      return { body: search === '?strict' ? `'use strict';${source}` : source };
    },
  };
}
