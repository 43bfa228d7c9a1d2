// Gets records out of a context before it goes.
import { listenFirst, mayEndUnannounced } from '../core/context';
import { onEventEnd } from '../core/events';
import { getterOf } from '../core/pristine';
import { flush, flushEarly } from '../core/sink';
import { setUnloading } from '../core/transport';
import { leavePeers } from './peers';

const typeOf = getterOf('Event', 'type');
const isPersisted = getterOf('PageTransitionEvent', 'persisted');

let unloading = false;

function onPageTransition(event: PageTransitionEvent): void {
  if (!event.isTrusted) return;
  setUnloading((unloading = typeOf(event) === 'pagehide'));
  if (!unloading) return;
  if (!isPersisted(event)) leavePeers();
  flush(true);
}

export function installEnding(): void {
  listenFirst('pagehide', onPageTransition);
  listenFirst('pageshow', onPageTransition);
  onEventEnd(() => {
    if (unloading) flush();
    else if (mayEndUnannounced) flushEarly();
  });
}
