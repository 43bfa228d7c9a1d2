// The first event of a document or worker, from which all that its parser or script does descends.
import { actionOf, type Cause } from '../core/edges';
import { instantEvent } from '../core/events';
import { scope } from '../core/pristine';
import { expectAll } from '../hooks/causes';
import { table } from '../hooks/table.generated';

const lifecycle = table.interfaces.flatMap((row) =>
  row.started && row.name in scope ? [row.started] : [],
);

let startAction: Cause = 0;

/** Records the event, and gives its id. */
export function recordStart(kind: 'document' | 'worker', isRoot: boolean): number {
  const event = instantEvent(kind, scope.location.href, isRoot);
  startAction = actionOf(event, kind === 'document' ? 'parse' : 'start');
  expectAll(lifecycle, { self: scope, args: [], result: undefined }, startAction);
  return event;
}

/** The cause of what the document's own HTML, or the worker's own script, brings about. */
export function startCause(): Cause {
  return startAction;
}
