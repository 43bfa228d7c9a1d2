// Waits until the document stops changing. It runs in an isolated world, unseen by app and agent.

const QUIET_MS = 40;

function isAnimating(): boolean {
  return document
    .getAnimations()
    .some(
      (it) => it.playState === 'running' && it.effect?.getComputedTiming().endTime !== Infinity,
    );
}

/** A hidden tab draws no frames. */
function nextFrame(): Promise<unknown> {
  return new Promise((done) => (document.hidden ? done(0) : requestAnimationFrame(done)));
}

const pause = (ms: number): Promise<unknown> => new Promise((done) => setTimeout(done, ms));

/** An app that draws may take one frame to read its input, and another to act on it. */
export async function waitForFrames(): Promise<void> {
  for (let i = 0; i < 2; i++) await Promise.race([nextFrame(), pause(10 * QUIET_MS)]);
}

/** Gives how often it had to wait, or 0 if it is still changing after `limit` milliseconds. */
export async function waitForQuiet(limit: number): Promise<number> {
  const deadline = performance.now() + limit;
  let changed = true;
  let waits = 0;
  const observer = new MutationObserver(() => (changed = true));
  observer.observe(document, {
    subtree: true,
    childList: true,
    attributes: true,
    characterData: true,
  });
  while (changed && performance.now() < deadline) {
    changed = false;
    waits++;
    await Promise.all([Promise.race([nextFrame(), pause(10 * QUIET_MS)]), pause(QUIET_MS)]);
    changed ||= document.readyState !== 'complete' || isAnimating();
  }
  observer.disconnect();
  return changed ? 0 : waits;
}
