// Resources that a string stands for. Any context of the origin may release one, so the agents tell each other.
import { getterOf, listen, methodOf, SafeMap, SafeWeakMap, scope } from '../core/pristine';
import type { Item, Token } from './items';
import type { Kind } from './kinds';
import type { AfterCall } from './members';

const CHANNEL = 'wcause:released';

const NativeChannel: typeof BroadcastChannel = scope.BroadcastChannel;
const broadcast = methodOf('BroadcastChannel', 'postMessage');
const dataOf = getterOf('MessageEvent', 'data');

const itemsByName = new SafeMap<string, Item>();
const backings = new SafeWeakMap<object, Token>();
let channel: BroadcastChannel | undefined;

function releaseOwn(name: string): boolean {
  itemsByName.get(name)?.release();
  return itemsByName.delete(name);
}

function openChannel(): BroadcastChannel {
  if (channel) return channel;
  channel = new NativeChannel(CHANNEL);
  listen(channel, 'message', (event: Event) => releaseOwn(dataOf(event)));
  return channel;
}

/** The result names the first argument, and keeps it. */
export function acquiresName(kind: Kind): AfterCall {
  return (name, _, args) => {
    const named = args[0];
    // One that was made in another window has another prototype, but tells its size all the same.
    const gauge = kind.gaugeOf(named) ?? kind.gauges.find(({ size }) => size?.(named));
    if (!gauge) return;
    const item = kind.add(kind.birth());
    item.bytes = gauge.size?.(named) ?? 0;
    item.backing = backings.get(named) ?? {};
    backings.set(named, item.backing);
    itemsByName.set(name, item);
    openChannel();
  };
}

export function releaseName(name: unknown): void {
  if (typeof name === 'string' && !releaseOwn(name)) broadcast(openChannel(), name);
}
