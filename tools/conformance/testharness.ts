// Serves testharness.js tests as the web-platform-tests' own server does, less its Python handlers.
import { readFile, readText, type Reply, scriptTags, type Suite } from './suite';

const HARNESS = '/resources/testharness.js';
const REPORTER = '/resources/testharnessreport.js';
const REPORTER_SOURCE = `if (self.frameElement?.reportHarness) {
  setup({ output: false });
  add_completion_callback(frameElement.reportHarness);
}`;
const ALIASES: Record<string, string> = {
  '/resources/WebIDLParser.js': '/resources/webidl2/lib/webidl2.js',
};

const HELPER = /\/(resources|support|tools)\/|-manual\./;
/** A page, or a worker's script, that is made from a `.js` file: its stem, and what it is for. */
const MADE = /^(.*\.(?:any|window|worker))(\.worker|\.sharedworker)?\.(html|js)$/;
const SCOPES = {
  '': /window|default/,
  '.worker': /\b(dedicated)?worker|default/,
  '.sharedworker': /\b(shared)?worker/,
};
const PORTS: Record<string, number> = { http: 8000, https: 8443, ws: 8880, wss: 8888 };

function metadata(source: string, key: string): string[] {
  return [...source.matchAll(new RegExp(`^// *META: *${key}=(.*)`, 'gm'))].map(([, value]) =>
    value.trim(),
  );
}

function pagesOfScript(file: string, source: string): string[] {
  const stem = file.slice(0, -'.js'.length);
  if (!stem.endsWith('.any')) return [`${stem}.html`];
  const globals = metadata(source, 'global').join() || 'default';
  return Object.entries(SCOPES)
    .filter(([, names]) => names.test(globals))
    .map(([scope]) => `${stem}${scope}.html`);
}

function makeFile(
  stem: string,
  scope: string,
  type: string,
  source: string,
  query: string,
): string {
  const scripts = [...metadata(source, 'script'), `${stem}.js`];
  const isWorker = type === 'js';
  const describe = `self.GLOBAL = { isWindow: () => ${!isWorker}, isWorker: () => ${isWorker}, isShadowRealm: () => false };`;
  if (isWorker)
    return `${describe} importScripts(...${JSON.stringify([HARNESS, ...scripts])}); done();`;
  const head = `<!doctype html><meta charset="utf-8"><script>${describe}</script>${scriptTags([HARNESS, REPORTER])}<div id="log"></div>`;
  if (!scope && !stem.endsWith('.worker')) return head + scriptTags(scripts);
  const worker = scope === '.sharedworker' ? 'SharedWorker' : 'Worker';
  return `${head}<script>fetch_tests_from_worker(new ${worker}('${stem}${scope}.js${query}'))</script>`;
}

/** Fills in a `{{host}}` and its kin. Every name under `localhost` is a secure context. */
function substitute(text: string, url: URL): string {
  return text.replace(/\{\{(\w+)(?:\[(.*?)\])?(?:\[(.*?)\])?\}\}/g, (all, name, first, second) => {
    const host = (...labels: string[]): string =>
      [...labels, 'localhost'].filter(Boolean).join('.');
    if (name === 'host' || name === 'domains') return host(first, 'suite');
    if (name === 'hosts') return host(second, first || 'suite');
    if (name === 'ports') return `${PORTS[first] + Number(second)}`;
    if (name === 'GET') return url.searchParams.get(first) ?? '';
    if (name !== 'location') return all;
    const { host: authority, hostname, port, pathname: path, origin: server } = url;
    return (
      { scheme: 'http', host: authority, hostname, port, path, server }[first as string] ?? all
    );
  });
}

function headersOf(text: string): Record<string, string> {
  const lines = [...text.matchAll(/^([\w-]+): *(.*?)\r?$/gm)];
  return Object.fromEntries(lines.map(([, name, value]) => [name.toLowerCase(), value]));
}

export function testharness(root: string): Suite {
  return {
    pagesOf(file) {
      if (HELPER.test(file)) return [];
      const source = readText(root, file);
      const isPage = /\.(x?html?|svg)$/.test(file) && source.includes(REPORTER);
      const pages = isPage
        ? [file]
        : MADE.test(file) && file.endsWith('.js')
          ? pagesOfScript(file, source)
          : [];
      const tags = [...source.matchAll(/<meta name="?variant"? content="(.*?)"/g)];
      const variants = [...metadata(source, 'variant'), ...tags.map(([, query]) => query)];
      return pages.flatMap((page) =>
        (variants.length > 0 ? variants : ['']).map((query) => page + query),
      );
    },
    isOutOfReach: (file) => readText(root, file).includes('/resources/testdriver.js'),
    reply(url): Reply | undefined {
      const file = ALIASES[url.pathname] ?? decodeURIComponent(url.pathname);
      if (file === REPORTER) return { body: REPORTER_SOURCE };
      const body = file.endsWith('.py') ? undefined : readFile(root, file);
      if (body) {
        const isTemplate = file.includes('.sub.') || /pipe=.*sub/.test(url.search);
        const headers = headersOf(readText(root, `${file}.headers`));
        return { body: isTemplate ? substitute(`${body}`, url) : body, headers };
      }
      const [, stem, scope = '', type] = file.match(MADE) ?? [];
      const source = stem && readText(root, `${stem}.js`);
      return source ? { body: makeFile(stem, scope, type, source, url.search) } : undefined;
    },
  };
}
