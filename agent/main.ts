// Starts the agent in a page, frame or worker.
import { hideAgentFrames } from './core/call-sites';
import { contextKind } from './core/context';
import { register } from './core/control';
import { currentEvent, microseconds } from './core/events';
import { hidePatches } from './core/patch';
import { contextKey, flush, records } from './core/sink';
import { captureStack } from './core/stack';
import { openSocket, takeBinding } from './core/transport';
import { installMarks } from './hooks/marks';

export { control } from './core/control';

function start(): void {
  records.context(contextKind, location.href, microseconds(performance.timeOrigin));
  flush();
  openSocket();
  hidePatches();
  hideAgentFrames();
  installMarks();
}

takeBinding();
register('document', takeBinding);
register('flush', () => ({ key: contextKey, batches: flush(true) }));
register('here', () => ({ key: contextKey, event: currentEvent(), stack: captureStack() }));
if (contextKind !== 'worklet') start();
