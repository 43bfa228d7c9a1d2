// Hears of navigations from the navigate event, since `location` cannot be patched.
import { listenFirst } from '../core/context';
import { actionOf, type Cause } from '../core/edges';
import { currentEvent, instantEvent } from '../core/events';
import { listen, now, RecentMap, scope } from '../core/pristine';
import { flush } from '../core/sink';
import { captureStack } from '../core/stack';
import { expect, findPending, setCause } from '../hooks/causes';
import { recordRequest } from '../hooks/requests';
import type { Relation } from '../hooks/table';

interface NavigateEvent extends Event {
  destination: { url: string; sameDocument: boolean };
  hashChange: boolean;
  userInitiated: boolean;
}

const OUTCOMES: Relation = {
  types: ['currententrychange', 'navigateerror', 'navigatesuccess'],
  on: [],
};
const LEAVING: Relation = { types: ['beforeunload', 'pagehide', 'unload'], on: [], brief: true };

const hashChanges = new RecentMap<string, Cause>();

function causeOf(event: NavigateEvent): Cause | undefined {
  const stack = captureStack();
  if (stack !== 0) return actionOf(currentEvent(), 'navigate', stack);
  if (!event.userInitiated) return findPending(scope.navigation, 'navigate')?.cause;
  return actionOf(
    instantEvent('input', `navigation to ${event.destination.url}`, true),
    'navigate',
  );
}

function onNavigate(event: NavigateEvent): void {
  if (!event.isTrusted) return;
  const cause = causeOf(event) ?? 0;
  const { url, sameDocument } = event.destination;
  setCause(event, cause);
  expect(scope.navigation, OUTCOMES, cause);
  if (event.hashChange) hashChanges.set(url, cause);
  if (sameDocument || cause === 0) return;
  expect(scope, LEAVING, cause);
  recordRequest(cause, url, now());
  flush();
}

function onHashChange(event: HashChangeEvent): void {
  const cause = event.isTrusted && hashChanges.get(event.newURL);
  if (cause) setCause(event, cause);
}

export function installNavigation(): void {
  if (!scope.navigation) return;
  listen(scope.navigation, 'navigate', onNavigate, true);
  listenFirst('hashchange', onHashChange);
}
