// The frame of the test apps: two buttons, and the functions to run when a view opens and closes.
export const fixed = new URLSearchParams(location.search).has('fixed');

const openers = [];
const closers = [];

/** Runs `open` in each round. What it returns, if a function, is the fix: it runs on closing. */
export function view(open) {
  openers.push(open);
}

export function start() {
  let round = 0;
  document.getElementById('open').addEventListener('click', async () => {
    round++;
    for (const result of openers.map((open) => open(round))) closers.push(await result);
    document.body.dataset.state = 'open';
  });
  document.getElementById('close').addEventListener('click', async () => {
    for (const close of closers.splice(0)) {
      if (fixed && typeof close === 'function') await close();
    }
    document.body.dataset.state = 'closed';
  });
  document.body.dataset.state = 'closed';
}

/** Sends a message, and waits for the answer. */
export function ask(sender, receiver, message, ...rest) {
  return new Promise((resolve) => {
    receiver.addEventListener('message', () => resolve(), { once: true });
    sender.postMessage(message, ...rest);
  });
}
