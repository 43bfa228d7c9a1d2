// A loopback web server for tests, and the browser that they use.
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { root } from './wcause.mjs';

const TYPES = {
  '.css': 'text/css',
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.json': 'application/json',
  '.mjs': 'text/javascript',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
};

function packageFile(name) {
  const file = path.join(root, path.normalize(name));
  return name.startsWith('node_modules/') && fs.existsSync(file)
    ? fs.readFileSync(file)
    : undefined;
}

/**
 * Serves `files`, given as {path: body or (request, response) => {}}, and the project's
 * node_modules/. "?delay=MS" slows a reply. `otherSite` is the same server as another site.
 */
export async function serve(files, headers = {}) {
  const requests = [];
  const server = http.createServer((request, response) => {
    const url = new URL(request.url, 'http://127.0.0.1');
    const name = decodeURIComponent(url.pathname).replace(/\/$/, '/index.html').slice(1);
    const body = files[name] ?? packageFile(name);
    requests.push(request.url);
    if (typeof body === 'function') return body(request, response);
    const type = TYPES[path.extname(name)] ?? 'application/octet-stream';
    const reply = () =>
      response
        .writeHead(body === undefined ? 404 : 200, { 'content-type': type, ...headers })
        .end(body);
    setTimeout(reply, Number(url.searchParams.get('delay')));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const { port } = server.address();
  const close = () => {
    server.closeAllConnections();
    server.close();
  };
  return {
    url: `http://127.0.0.1:${port}/`,
    otherSite: `http://localhost:${port}/`,
    requests,
    server,
    close,
  };
}

/** Serves `files` for as long as `use(site)` runs. */
export async function withSite(files, use, headers) {
  const site = await serve(files, headers);
  try {
    return await use(site);
  } finally {
    site.close();
  }
}

/** The path of the first of these programs that is on PATH. */
export function findProgram(...names) {
  const folders = process.env.PATH.split(path.delimiter);
  const paths = names.flatMap((name) => folders.map((folder) => path.join(folder, name)));
  const found = paths.find((file) => fs.existsSync(file));
  if (!found) throw new Error(`${names[0]} is not installed; scripts/test installs it`);
  return found;
}

/** Chromium under Playwright, with no wcause in it. The caller closes it. */
export async function launchChromium(args = []) {
  const { chromium } = await import('playwright-core');
  const executablePath = process.env.WCAUSE_BROWSER ?? findProgram('chromium', 'google-chrome');
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic', ...args] });
}
