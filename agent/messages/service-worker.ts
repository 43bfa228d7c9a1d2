// Makes the event in which a service worker answers a fetch a cause of what waited for the answer.
//
// A response can carry nothing, so the page sends a link ahead of each fetch, and the worker names
// its answer as that link's action. The two reach the worker in either order.
import { agentIsEverywhere } from '../core/config';
import { contextKind } from '../core/context';
import { actionOf, type Cause, newLink } from '../core/edges';
import { action, promiseOrigins, queuingEvent } from '../core/events';
import { apply, methodOf, patchMethod, RecentMap, scope, type Untyped } from '../core/patch';
import { Queue } from '../core/queue';
import { records } from '../core/sink';
import { isPromise } from '../hooks/calls';
import { react } from '../hooks/promises';
import { absoluteUrl, urlText } from '../hooks/requests';
import { listenForNotes, Note, note } from './envelope';

/** One fetch, as the worker learns of it from both sides. */
interface Exchange {
  link?: Cause;
  answer?: number;
}

/** The exchanges of one client for one URL that only the note, or only the event, has come for. */
interface Unpaired {
  noted: Queue<Exchange>;
  fetched: Queue<Exchange>;
}

const postToWorker = methodOf('ServiceWorker', 'postMessage');
const unpaired = new RecentMap<string, Unpaired>();

function pair(client: string, url: string, side: keyof Unpaired): Exchange {
  const key = `${client} ${url}`;
  let sides = unpaired.get(key);
  if (!sides) unpaired.set(key, (sides = { noted: new Queue(), fetched: new Queue() }));
  let exchange = sides[side === 'noted' ? 'fetched' : 'noted'].shift();
  if (!exchange) sides[side].push((exchange = {}));
  return exchange;
}

function update(exchange: Exchange, known: Exchange): void {
  const { link = exchange.link, answer = exchange.answer } = known;
  if (link && answer) records.send(answer, link);
  exchange.link = link;
  exchange.answer = answer;
}

function installInWorker(): void {
  listenForNotes(scope, (_, [url, link], event: Untyped) =>
    update(pair(event.source.id, url, 'noted'), { link }),
  );
  // Listening for fetch events would change how the browser treats a worker that does not.
  patchMethod(scope.FetchEvent.prototype, 'respondWith', (original, self, args) => {
    const result = apply(original, self, args);
    if (self.request.destination !== '') return result;
    const exchange = pair(self.clientId, self.request.url, 'fetched');
    const call = action('respondWith');
    const answered = (): void => {
      const settler = queuingEvent();
      update(exchange, { answer: settler ? actionOf(settler.id, 'respond') : call });
    };
    if (isPromise(args[0])) react(args[0], answered);
    else update(exchange, { answer: call });
    return result;
  });
}

function installInClient(container: ServiceWorkerContainer): void {
  patchMethod(scope, 'fetch', (original, self, args) => {
    const promise = apply(original, self, args);
    const url = container.controller && absoluteUrl(urlText(args[0]) ?? '');
    const causes = url && promiseOrigins.get(promise)?.causes;
    if (causes)
      postToWorker(
        container.controller,
        note(Note.Fetching, [url, (causes[causes.length] = newLink())]),
      );
    return promise;
  });
}

export function installServiceWorkers(): void {
  if (!agentIsEverywhere) return;
  if (contextKind === 'service-worker') installInWorker();
  // Asking throws in a sandboxed frame.
  else if (scope.origin !== 'null' && navigator.serviceWorker)
    installInClient(navigator.serviceWorker);
}
