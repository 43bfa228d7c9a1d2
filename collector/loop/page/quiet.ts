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

/** Gives false if it is still changing after `limit` milliseconds. */
export async function waitForQuiet(limit: number): Promise<boolean> {
  const deadline = performance.now() + limit;
  let changed = true;
  const observer = new MutationObserver(() => (changed = true));
  observer.observe(document, {
    subtree: true,
    childList: true,
    attributes: true,
    characterData: true,
  });
  while (changed && performance.now() < deadline) {
    changed = false;
    const pause = (ms: number) => new Promise((done) => setTimeout(done, ms));
    await Promise.all([Promise.race([nextFrame(), pause(10 * QUIET_MS)]), pause(QUIET_MS)]);
    changed ||= document.readyState !== 'complete' || isAnimating();
  }
  observer.disconnect();
  return !changed;
}
