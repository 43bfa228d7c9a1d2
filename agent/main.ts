// Starts the agent in a page, frame, worker or worklet.
import { installEnding } from './contexts/ending';
import { installFrames, startDocument } from './contexts/frames';
import { installNavigation } from './contexts/navigation';
import { installRounds, noteAttached } from './contexts/rounds';
import { startWorker, warnOfWorklets } from './contexts/workers';
import { hideAgentFrames } from './core/app-stacks';
import { config } from './core/config';
import { contextKind, isWindow } from './core/context';
import { register } from './core/control';
import { beginEvent, currentEvent } from './core/events';
import { endPatching, hidePatches } from './core/patch';
import { contextKey, flush } from './core/sink';
import { captureStack } from './core/stack';
import { openSocket, takeBinding } from './core/transport';
import { installDispatch } from './hooks/dispatch';
import { installEntry } from './hooks/entry';
import { installErrors } from './hooks/errors';
import { installImports } from './hooks/imports';
import { installTable } from './hooks/install';
import { installJoins } from './hooks/joins';
import { installJspi } from './hooks/jspi';
import { installMarks } from './hooks/marks';
import { installPending } from './hooks/pending';
import { installPromises } from './hooks/promises';
import { installTimers } from './hooks/timers';
import { installAtomics } from './messages/atomics';
import { hideEnvelopes } from './messages/envelope';
import { installChannels } from './messages/ports';
import { installServiceWorkers } from './messages/service-worker';
import { installWindowMessages } from './messages/windows';
import { installResources } from './resources/index';
import { installWasm } from './wasm/index';

export { control } from './core/control';

let hasServiceWorkerHooks = false;

/**
 * Reading `navigator.serviceWorker` in a window's first, blank document would leave it dead for the
 * document that follows.
 */
function hookServiceWorkers(): void {
  if (hasServiceWorkerHooks || location.href === 'about:blank') return;
  hasServiceWorkerHooks = true;
  installServiceWorkers();
}

function installHooks(): void {
  hideAgentFrames();
  installEntry();
  installDispatch();
  installErrors();
  installImports();
  installEnding();
  installMarks();
  if (config.heap) installResources();
  installTable();
  warnOfWorklets();
  installChannels();
  hookServiceWorkers();
  installAtomics();
  installJspi();
  installJoins();
  installPromises();
  installWasm();
  installTimers();
  installPending();
  endPatching();
}

function start(): void {
  if (isWindow) {
    installFrames();
    installWindowMessages();
    installNavigation();
    startDocument();
    if (config.rounds) installRounds();
  } else {
    startWorker();
  }
  flush();
  openSocket(() => flush(true));
  installHooks();
}

takeBinding();
hidePatches();
hideEnvelopes();
register('document', () => {
  takeBinding();
  startDocument();
  hookServiceWorkers();
  noteAttached();
});
register('flush', () => ({ key: contextKey, batches: flush(true) }));
register('here', (frames?: number) => ({
  key: contextKey,
  event: currentEvent(),
  stack: captureStack(frames),
}));
register('run', ({ label, action }: { label: string; action: () => unknown }) => {
  beginEvent('step', label, true);
  return action();
});
// A worklet has no clock and no way out, so there the agent only opens envelopes.
if (contextKind !== 'worklet') start();
