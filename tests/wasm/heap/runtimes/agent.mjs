// Opens a page with the agent in it and no wcause, so that a test makes the requests itself.
import fs from 'node:fs';
import path from 'node:path';
import { withSite } from '../../../support/site.mjs';
import { binary } from '../../../support/wcause.mjs';

export const [COLLECTED, UNCOLLECTED] = [1, 2];

const [WARNING, POOL, CENSUS] = [5, 80, 82];

class Records {
  warnings = [];
  pools = new Map();
  sizes = {};

  read(base64) {
    const bytes = Buffer.from(base64, 'base64');
    let at = 0;
    const number = () => (bytes[at] < 128 ? bytes[at++] : bytes[at++] - 128 + 128 * number());
    const text = (size = number()) => bytes.toString('utf8', at, (at += size));
    for (number(), number(); at < bytes.length;) {
      const [type, size] = [number(), number()];
      const end = at + size;
      if (type === WARNING) this.warnings.push(text());
      if (type === POOL) {
        const [, id, , name] = [number(), number(), number(), text(), text(), number()];
        this.pools.set(id, { name, garbage: number(), runtime: text() });
      }
      if (type === CENSUS) {
        const [id, , total] = [number(), number(), number()];
        this.sizes[this.pools.get(id).name] = total;
      }
      at = end;
    }
  }
}

function requestsOf(page) {
  const records = new Records();
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  const run = (script) => page.evaluate(script);
  const drain = async () => {
    const batches = await run(`control.call('flush'), batches.splice(0)`);
    batches.forEach((batch) => records.read(batch));
  };
  return {
    page,
    run,
    collect: () => run(`control.call('heap.collect')`),
    /** Gives the size of each pool, by its name. */
    async measure() {
      await run(`control.call('heap.measure', { round: 0, workers: [] })`);
      await drain();
      return records.sizes;
    },
    /** What was last declared of the memory of app.wasm. */
    async memory() {
      await drain();
      const { garbage, runtime } = [...records.pools.values()].findLast(
        ({ name }) => name === 'app.wasm',
      );
      return { garbage, runtime };
    },
    problems: () => drain().then(() => [...errors, ...records.warnings]),
  };
}

/** Serves `files`, and calls `use` once the promise `ready` of index.html has resolved. */
export function withAgent(browser, files, use) {
  const agent = fs.readFileSync(path.join(path.dirname(binary), 'agent.js'), 'utf8');
  const config = JSON.stringify({ binding: 'sink', heap: {} });
  return withSite(files, async ({ url }) => {
    const page = await browser.newPage();
    try {
      const requests = requestsOf(page);
      await page.addInitScript(`window.batches = [];
        window.sink = (batch) => batches.push(batch);
        window.control = (function (WCAUSE_CONFIG) { ${agent}; return bundle.control; })(${config});`);
      await page.goto(url);
      await page.evaluate('ready');
      return await use(requests);
    } finally {
      await page.close();
    }
  });
}
