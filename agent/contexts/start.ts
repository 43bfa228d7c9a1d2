// The first event of a document or worker, from which all that its parser or script does descends.
import { contextKind } from '../core/context';
import { actionOf, type Cause } from '../core/edges';
import { instantEvent, microseconds } from '../core/events';
import { bare, scope } from '../core/pristine';
import { records } from '../core/sink';
import { expectAll } from '../hooks/causes';
import { table } from '../hooks/table.generated';

const lifecycle = table.interfaces.flatMap((row) =>
  row.started && row.name in scope ? [bare(row.started)] : [],
);

const timeOrigin = microseconds(scope.performance?.timeOrigin);

let startAction: Cause = 0;

/** Describes the context and records the event, whose id it gives. */
export function recordStart(kind: 'document' | 'worker', isRoot: boolean): number {
  records.context(contextKind, location.href, timeOrigin);
  const event = instantEvent(kind, scope.location.href, isRoot);
  startAction = actionOf(event, kind === 'document' ? 'parse' : 'start');
  expectAll(lifecycle, { self: scope, args: [], result: undefined }, startAction);
  return event;
}

/** The cause of what the document's own HTML, or the worker's own script, brings about. */
export function startCause(): Cause {
  return startAction;
}
