// Hears of navigations from the navigate event, since `location` cannot be patched.
import { listenFirst } from '../core/context';
import { actionOf, type Cause } from '../core/edges';
import { currentEvent, instantEvent } from '../core/events';
import { bare, getterOf, listen, now, RecentMap, scope } from '../core/pristine';
import { flush } from '../core/sink';
import { captureStack } from '../core/stack';
import { expect, findPending, setCause } from '../hooks/causes';
import { recordRequest } from '../hooks/requests';
import type { Relation } from '../hooks/table';

const OUTCOMES = bare<Relation>({
  types: ['currententrychange', 'navigateerror', 'navigatesuccess'],
  on: [],
});
const LEAVING = bare<Relation>({
  types: ['beforeunload', 'pagehide', 'unload'],
  on: [],
  brief: true,
});

const { navigation } = scope;
const destinationOf = getterOf('NavigateEvent', 'destination');
const isHashChange = getterOf('NavigateEvent', 'hashChange');
const isByUser = getterOf('NavigateEvent', 'userInitiated');
const urlOf = getterOf('NavigationDestination', 'url');
const isSameDocument = getterOf('NavigationDestination', 'sameDocument');
const newUrlOf = getterOf('HashChangeEvent', 'newURL');

const hashChanges = new RecentMap<string, Cause>();

function causeOf(event: Event, url: string): Cause | undefined {
  const stack = captureStack();
  if (stack !== 0) return actionOf(currentEvent(), 'navigate', stack);
  if (!isByUser(event)) return findPending(navigation, 'navigate')?.cause;
  return actionOf(instantEvent('input', `navigation to ${url}`, true), 'navigate');
}

function onNavigate(event: Event): void {
  if (!event.isTrusted) return;
  const destination = destinationOf(event);
  const url = urlOf(destination);
  const cause = causeOf(event, url) ?? 0;
  setCause(event, cause);
  expect(navigation, OUTCOMES, cause);
  if (isHashChange(event)) hashChanges.set(url, cause);
  if (isSameDocument(destination) || cause === 0) return;
  expect(scope, LEAVING, cause);
  recordRequest(cause, url, now());
  flush();
}

function onHashChange(event: HashChangeEvent): void {
  const cause = event.isTrusted && hashChanges.get(newUrlOf(event));
  if (cause) setCause(event, cause);
}

export function installNavigation(): void {
  if (!navigation) return;
  listen(navigation, 'navigate', onNavigate, true);
  listenFirst('hashchange', onHashChange);
}
