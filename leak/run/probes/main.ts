// The probes that find who makes a leak grow. They enter a page only once it has a leak.
import { here, type Place } from './notes';

export { watchCallbacks, watchInsertions } from './browser';
export { capsReached, finish, items, stopNoting } from './notes';
export { watchObject, watchProperty } from './objects';
export { keptLeaks, step, takeAdditions } from './steps';

const MAX_HITS = 2000;

const hitCounts: number[] = [];
const hits = new Map<string, Place & { site: number }>();

/** The condition of a breakpoint. It holds when the site is too busy to be watched any longer. */
export function hit(site: number): boolean {
  const place = here();
  const name = `${site} ${place.stack}`;
  if (!hits.has(name)) hits.set(name, { ...place, site });
  hitCounts[site] = (hitCounts[site] ?? 0) + 1;
  return hitCounts[site] >= MAX_HITS;
}

/** The first hit of each stack. */
export function takeHits(): object[] {
  return Array.from(hits.values());
}
