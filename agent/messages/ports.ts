// Links the messages of workers, ports and channels to the calls that posted them.
import { agentIsEverywhere } from '../core/config';
import { mayEndUnannounced } from '../core/context';
import { type Cause, linkFrom } from '../core/edges';
import { action } from '../core/events';
import {
  apply,
  type Around,
  construct,
  listen,
  patchConstructor,
  SafeWeakMap,
  scope,
} from '../core/patch';
import { Queue } from '../core/queue';
import { flushEarly } from '../core/sink';
import { setCause } from '../hooks/causes';
import { seal } from './envelope';

/** Where not every context has an agent: the senders whose other end is known to have one. */
const sealable = new SafeWeakMap<object, true>();
/** There too: for a port made here, the causes of the messages on their way to its twin. */
const inFlight = new SafeWeakMap<object, Queue<Cause>>();

export function allowEnvelopes(sender: object): void {
  sealable.set(sender, true);
}

export const post: Around = (original, self, args) => {
  if (args.length === 0) return apply(original, self, args);
  const sender = self ?? scope;
  const cause = action('postMessage', post);
  if (agentIsEverywhere || sealable.has(sender)) {
    args[0] = seal(linkFrom(cause), args[0]);
    // The receiver may answer by ending this context.
    if (mayEndUnannounced) flushEarly();
    return apply(original, self, args);
  }
  const result = apply(original, self, args);
  inFlight.get(sender)?.push(cause);
  return result;
};

function connect(sender: MessagePort, receiver: MessagePort): void {
  const causes = new Queue<Cause>();
  inFlight.set(sender, causes);
  listen(
    receiver,
    'message',
    (event: Event) => event.isTrusted && setCause(event, causes.shift() ?? 0),
    true,
  );
}

/** A port may be handed to a context with no agent, so its messages are counted and not sealed. */
export function installChannels(): void {
  if (agentIsEverywhere) return;
  patchConstructor(scope, 'MessageChannel', (original, args, newTarget) => {
    const channel: MessageChannel = construct(original, args, newTarget);
    connect(channel.port1, channel.port2);
    connect(channel.port2, channel.port1);
    return channel;
  });
}
