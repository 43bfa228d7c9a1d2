// Opens a page with the agent in it and no collector, so that a test makes the requests itself.
import fs from 'node:fs';
import path from 'node:path';
import { binary } from '../../support/wcause.mjs';

const [WARNING, POOL] = [5, 80];
const [BLOCKS, MEMORY_SIZE] = [0, 1];

class Records {
  warnings = [];
  pools = new Map();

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
        const [, id, kind] = [number(), number(), number(), text(), text(), number()];
        const pool = { garbage: number(), runtime: text() };
        if (kind === BLOCKS || kind === MEMORY_SIZE) this.pools.set(id, pool);
      }
      at = end;
    }
  }
}

/** `memories()` gives what was last declared of each pool of a memory. The caller closes `page`. */
export async function openWithAgent(browser, url) {
  const agent = fs.readFileSync(path.join(path.dirname(binary), 'agent.js'), 'utf8');
  const config = JSON.stringify({ binding: 'sink', heap: {} });
  const page = await browser.newPage();
  const records = new Records();
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  await page.addInitScript(`window.batches = [];
    window.sink = (batch) => batches.push(batch);
    window.control = (function (WCAUSE_CONFIG) { ${agent}; return bundle.control; })(${config});`);
  await page.goto(url);
  const drain = async () => {
    const batches = await page.evaluate(`control.call('flush'), batches.splice(0)`);
    batches.forEach((batch) => records.read(batch));
  };
  return {
    page,
    collect: () => page.evaluate(`control.call('heap.collect')`),
    memories: () => drain().then(() => [...records.pools.values()]),
    problems: () => drain().then(() => [...errors, ...records.warnings]),
  };
}
