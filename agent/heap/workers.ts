// Counts the workers that this context has started and that still run.
import { apply, construct, list, patchConstructor, patchMethod } from '../core/patch';
import { methodOf, SafeMap, SafeWeakMap, scope } from '../core/pristine';
import { absoluteUrl, urlText } from '../hooks/requests';
import { ResourceTracker } from './resource-tracker';
import { declarePool, guarded, newPool, onMeasure, PoolKind, type Tally } from './pools';

interface Started {
  url: string;
  tally: Tally;
  isTerminated: boolean;
}

const BEFORE_QUERY = /^[^?#]*/;

const exec = methodOf('RegExp', 'exec');
const startedAs = new SafeWeakMap<object, Started>();
let started = list<Started>();
let running = new SafeMap<string, number>();
let tracker: ResourceTracker | undefined;

/** Takes the URL of each worker that runs: only the browser knows of those that closed themselves. */
export function setRunningWorkers(urls: string[]): void {
  running = new SafeMap();
  for (let i = 0; i < urls.length; i++) running.set(urls[i], (running.get(urls[i]) ?? 0) + 1);
}

/** Where some workers of one URL have closed, the oldest are taken to be the ones that run. */
function measure(round: number): boolean {
  const kept = list<Started>();
  const tallies = list<Tally>();
  started.forEach((worker) => {
    const left = running.get(worker.url);
    if (worker.isTerminated || left === undefined) return;
    kept.push(worker);
    if (left > 0) tallies.push(worker.tally);
    running.set(worker.url, left - 1);
  });
  started = kept;
  tracker!.writeCensus(round, tallies);
  return true;
}

const noteWorker = guarded('a new worker', (worker: object, script: unknown) => {
  if (!tracker) {
    tracker = new ResourceTracker(declarePool(newPool(), PoolKind.Workers));
    onMeasure(measure);
  }
  const url: string = exec(BEFORE_QUERY, absoluteUrl(urlText(script) ?? `${script}`) ?? '')[0];
  const entry = { url, tally: tracker.origin(0, url), isTerminated: false };
  started.push(entry);
  startedAs.set(worker, entry);
});

export function installWorkers(): void {
  patchMethod(scope.Worker?.prototype, 'terminate', (original, worker, args) => {
    apply(original, worker, args);
    const entry = startedAs.get(worker);
    if (entry) entry.isTerminated = true;
  });
  patchConstructor(scope, 'Worker', (original, args, newTarget) => {
    const worker = construct(original, args, newTarget) as object;
    noteWorker(worker, args[0]);
    return worker;
  });
}
