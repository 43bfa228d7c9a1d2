// Ties each worker to the action that started it, from both ends.
import { agentIsEverywhere } from '../core/config';
import { contextKind, listenFirst } from '../core/context';
import { type Cause, Edge, edge, linkFrom, newLink } from '../core/edges';
import { apply, bare, instanceTest, listen, methodOf, patchMethod, scope } from '../core/patch';
import { records, warn } from '../core/sink';
import { send, setRelay } from '../core/transport';
import { expect, setCause } from '../hooks/causes';
import {
  type Correction,
  correctionOf,
  expectCorrection,
  takeWorkersPlace,
} from '../hooks/error-places';
import type { Relation } from '../hooks/table';
import { adoptLedger, sharedLedger } from '../messages/atomics';
import { listenForNotes, Note, note } from '../messages/envelope';
import { allowEnvelopes } from '../messages/ports';
import { restoreAddress } from './bootstrap';
import { recordStart } from './start';

const FAILURE = bare<Relation>({ types: ['error'], on: [] });

const isWorker = instanceTest<Worker>('Worker');
const postToWorker = methodOf('Worker', 'postMessage');
const postToPort = methodOf('MessagePort', 'postMessage');
const postToOwner = contextKind === 'worker' ? scope.postMessage.bind(scope) : undefined;

type Failure = [link: Cause, correction: Correction | undefined];

function expectFailure(worker: object, failure: Failure): void {
  expect(worker, FAILURE, failure[0]);
  if (failure[1]) expectCorrection(failure[1]);
}

/** Called in the context that has made `worker` by the action `cause`, if the worker has an agent. */
export function adoptWorker(worker: Worker | SharedWorker, cause: number): void {
  listenForNotes(isWorker(worker) ? worker : worker.port, (kind, value) => {
    if (kind === Note.Started) records.send(cause, value);
    else if (kind === Note.Batch) send(value);
    else expectFailure(worker, value);
  });
  if (!isWorker(worker)) return;
  listen(worker, 'error', takeWorkersPlace, true);
  allowEnvelopes(worker);
  const ledger = sharedLedger();
  if (ledger) postToWorker(worker, note(Note.Ledger, ledger));
}

/** Tells a dedicated worker's owner the cause and the place of the error event that it is about to get. */
export function reportFailure(cause: Cause, event: Event): void {
  postToOwner?.(note(Note.Failed, [linkFrom(cause), correctionOf(event)] satisfies Failure));
}

function startDedicated(event: number): void {
  const link = newLink();
  edge(link, event, Edge.Trigger);
  postToOwner(note(Note.Started, link));
  allowEnvelopes(scope);
  setRelay((batch) => postToOwner(note(Note.Batch, batch)));
  listenForNotes(scope, (_, ledger) => adoptLedger(ledger));
}

/** The first connection is the one that started the worker. */
function startShared(event: number): void {
  let link = newLink();
  edge(link, event, Edge.Trigger);
  const onConnect = (connect: MessageEvent): void => {
    if (!connect.isTrusted) return;
    setCause(connect, link);
    postToPort(connect.ports[0], note(Note.Started, link));
    link = newLink();
  };
  listenFirst('connect', onConnect);
}

export function startWorker(): void {
  if (!agentIsEverywhere) restoreAddress();
  const event = recordStart('worker', false);
  if (contextKind === 'worker') startDedicated(event);
  else if (contextKind === 'shared-worker') startShared(event);
  // The browser starts an installed service worker again whenever it has an event for it.
  else if (scope.serviceWorker?.state !== 'activated') records.loaded(event, location.href);
}

export function warnOfWorklets(): void {
  patchMethod(scope.Worklet?.prototype, 'addModule', (original, self, args) => {
    warn('the app uses a worklet, whose events and Wasm are not traced');
    return apply(original, self, args);
  });
}
