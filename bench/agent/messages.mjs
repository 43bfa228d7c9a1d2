// What tracing costs a page with little work for each event: node bench/agent/messages.mjs [PAIRS]
import { comparePairs, printTimes, recordWith } from './compare.mjs';

const MESSAGES = 20_000;
const NAME = '20,000 messages, 30 listeners each';

/**
 * This runs in the page. Each message leads to three awaited dispatches to ten small listeners.
 * @param {string} name
 * @param {number} messages
 */
async function workload(name, messages) {
  const [DISPATCHES, LISTENERS] = [3, 10];
  const bus = new EventTarget();
  let total = 0;
  for (let i = 0; i < LISTENERS; i++)
    bus.addEventListener('change', ({ detail }) => (total += detail));
  const dispatch = async () => bus.dispatchEvent(new CustomEvent('change', { detail: 1 }));

  const { port1, port2 } = new MessageChannel();
  const start = performance.now();
  await new Promise((resolve) => {
    port2.onmessage = async ({ data: count }) => {
      for (let i = 0; i < DISPATCHES; i++) await dispatch();
      if (count < messages) port1.postMessage(count + 1);
      else resolve();
    };
    port1.postMessage(1);
  });
  const ms = performance.now() - start;
  const isDone = total === messages * DISPATCHES * LISTENERS;
  const report = isDone ? { [name]: ms } : { failure: `the listeners ran ${total} times` };
  await fetch('report', { method: 'POST', body: JSON.stringify(report) });
  performance.mark('done');
}

// A browser that has only just started is still busy, which would slow the untraced side alone.
const page = `<script>setTimeout(${workload}, 1500, '${NAME}', ${MESSAGES})</script>`;
const traced = recordWith({ leastEvents: MESSAGES });
printTimes(await comparePairs({ 'index.html': page }, process.argv[2] ?? 5, traced), {
  [NAME]: { atMost: 1.8 },
});
