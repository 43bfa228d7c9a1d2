// The browser's proxy, so that a test can reach any port of any name under `localhost`, and no more.
import fs from 'node:fs';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { json } from 'node:stream/consumers';
import typescript from 'typescript';
import type { Outcomes, Reply, Suite } from './suite';

export const DRIVER_URL = 'http://suite.localhost:8000/runner/driver.html';

/** What the server asks of the run that is under way. */
export interface Run {
  /** Takes the outcomes of the pages that have ended. Gives the next page, or "" if there is none. */
  next(ended: Record<string, Outcomes>): string;
  done(): void;
}

export interface Server {
  /** The browser's arguments that send all its requests here. */
  browserArguments: string[];
  run?: Run;
  close(): void;
}

const TYPES: Record<string, string> = {
  '.css': 'text/css',
  '.htm': 'text/html',
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.json': 'application/json',
  '.mjs': 'text/javascript',
  '.png': 'image/png',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
  '.xht': 'application/xhtml+xml',
  '.xhtml': 'application/xhtml+xml',
  '.xml': 'application/xml',
};

function driverPage(): string {
  const source = fs.readFileSync(new URL('driver.ts', import.meta.url), 'utf8');
  const script = typescript.transpile(source, { target: typescript.ScriptTarget.ESNext });
  return `<!doctype html><meta charset="utf-8"><body><script type="module">${script}</script>`;
}

export async function serve(suite: Suite, headers: Record<string, string>): Promise<Server> {
  const driver = driverPage();
  const answer = async (url: URL, request: http.IncomingMessage): Promise<Reply | undefined> => {
    if (!url.hostname.endsWith('localhost')) return undefined;
    if (url.pathname === '/runner/driver.html') return { body: driver };
    if (url.pathname === '/runner/done') return void server.run?.done();
    if (url.pathname !== '/runner/next') return suite.reply(url);
    const ended = (await json(request)) as Record<string, Outcomes>;
    return { body: server.run?.next(ended) ?? '' };
  };
  const proxy = http.createServer(async (request, response) => {
    try {
      const url = new URL(request.url!);
      const reply = await answer(url, request);
      const type = TYPES[path.extname(url.pathname)] ?? 'text/plain';
      response.writeHead(reply ? 200 : 404, {
        'content-type': type,
        ...headers,
        ...reply?.headers,
      });
      response.end(reply?.body);
    } catch (error) {
      response.writeHead(400).end(`${error}`);
    }
  });
  await new Promise<void>((resolve) => proxy.listen(0, '127.0.0.1', resolve));
  const { port } = proxy.address() as AddressInfo;
  const server: Server = {
    browserArguments: [`--proxy-server=127.0.0.1:${port}`, '--proxy-bypass-list=<-loopback>'],
    close() {
      proxy.closeAllConnections();
      proxy.close();
    },
  };
  return server;
}
