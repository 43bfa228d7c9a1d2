// Data that travels with a message, unseen by the app.
import { hasOwn, list, type Untyped } from './pristine';

interface Courier {
  pack(message: unknown): unknown;
  unpack(baggage: Untyped): void;
}

const couriers = list<Courier>();

/**
 * `pack` sees each message that is posted to another agent's worker or port, and gives what to send
 * along, or undefined. `unpack` gets that on the other side before the app gets the message. Both
 * are cloned together, so an object in both, such as a Wasm module, arrives as one object.
 */
export function addBaggage(pack: Courier['pack'], unpack: Courier['unpack']): void {
  couriers.push({ pack, unpack });
}

export function packBaggage(message: unknown): unknown[] | undefined {
  let baggage: unknown[] | undefined;
  for (let i = 0; i < couriers.length; i++) {
    const item = couriers[i].pack(message);
    if (item !== undefined) (baggage ??= list())[i] = item;
  }
  return baggage;
}

export function unpackBaggage(baggage: unknown[]): void {
  for (let i = 0; i < couriers.length; i++) {
    if (hasOwn(baggage, i)) couriers[i].unpack(baggage[i]);
  }
}
