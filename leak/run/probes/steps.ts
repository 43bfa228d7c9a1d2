// Finds the statement that adds to a leak root which no probe saw grow. A breakpoint on each
// statement of a few functions measures the root, and growth belongs to the statement before.
import { here, type Place } from './notes';

/** What a function's last statement saw of a root. */
interface Sight {
  place: Place;
  /** Less the growth that has been put down to other statements. */
  size: number;
}

interface Root {
  measures: (() => number)[];
  explained: number;
}

const MAX_STEPS = 2000;
const MAX_LINKS = 100_000;
const LEAST_LINKS = 3;

const { getOwnPropertyDescriptor } = Object;
const roots = new Map<number, Root>();
const sights = new Map<string, Sight>();
const stepCounts: number[] = [];
const additions: (Place & { leak: number })[] = [];
let isRunWatched = false;

function countLinks(first: object, key: PropertyKey): number {
  const seen = new Set<unknown>();
  for (let link = first; Object(link) === link && !seen.has(link) && seen.size < MAX_LINKS;) {
    seen.add(link);
    link = getOwnPropertyDescriptor(link, key)?.value;
  }
  return seen.size;
}

function measureOf(root: object): () => number {
  if (root instanceof Map || root instanceof Set) return () => root.size;
  if (Array.isArray(root)) return () => root.length;
  const keys = root === globalThis ? [] : Reflect.ownKeys(root);
  const links = keys.filter((key) => countLinks(root, key) >= LEAST_LINKS);
  return () =>
    links.reduce((sum, key) => sum + countLinks(root, key), Reflect.ownKeys(root).length);
}

export function keepRoot(object: object, leak: number): void {
  if (!roots.has(leak)) roots.set(leak, { measures: [], explained: 0 });
  roots.get(leak)!.measures.push(measureOf(object));
}

export function keptLeaks(): number[] {
  return Array.from(roots.keys());
}

/** Anything may run while a function waits, so a sight lasts only as long as the code runs on. */
async function forgetAfterRun(): Promise<void> {
  isRunWatched = true;
  await undefined;
  isRunWatched = false;
  sights.clear();
}

/** The condition of a breakpoint. It holds when the function is too busy to be watched any longer. */
export function step(func: number, leaks: number[], isReturn: boolean): boolean {
  stepCounts[func] = (stepCounts[func] ?? 0) + 1;
  if (stepCounts[func] >= MAX_STEPS) return true;
  if (!isRunWatched) void forgetAfterRun();
  const place = isReturn ? undefined : here();
  for (const leak of leaks) {
    const root = roots.get(leak);
    if (!root) continue;
    const name = `${func} ${leak}`;
    const before = sights.get(name);
    let size = root.measures.reduce((sum, measure) => sum + measure(), -root.explained);
    if (before && size > before.size) {
      additions.push({ ...before.place, leak });
      root.explained += size - before.size;
      size = before.size;
    }
    if (place) sights.set(name, { place, size });
    else sights.delete(name);
  }
  return false;
}

export function takeAdditions(): object[] {
  roots.clear();
  return additions.splice(0);
}
