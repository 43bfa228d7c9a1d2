// One resource, and whether the app still has it. Nothing here keeps an object of the app alive.
import { isObject, SafeWeakMap, SafeWeakRef } from '../core/pristine';
import type { Place, Tally } from '../heap/pools';
import type { Reader } from './readers';

/** How the objects of one interface are read. */
export interface Gauge {
  type: string;
  prototype: object;
  matches(value: unknown): boolean;
  size: Reader<number> | undefined;
  hasEnded: Reader<boolean> | undefined;
  isLost: Reader<boolean> | undefined;
}

/** When and where the app asked for an item. */
export interface Birth {
  round: number;
  place: Place | undefined;
}

/** Stands for something without keeping it alive. */
export type Token = Record<never, never>;

const itemsByObject = new SafeWeakMap<object, Item>();
/** An object that is a key here keeps the item alive whose `anchor` leads to the value. */
const anchors = new SafeWeakMap<object, Token>();

export function itemOf(object: unknown): Item | undefined {
  return isObject(object) ? itemsByObject.get(object) : undefined;
}

export class Item {
  bytes = 0;
  /** Made at its first census. Most items are gone by then, and the trace never hears of them. */
  tally: Tally | undefined;
  /** Items with one token have the same bytes. */
  backing: Token | undefined;
  /** It goes when this is collected. An item with neither this nor an object stays until released. */
  anchor: SafeWeakRef<object> | undefined;
  private object: SafeWeakRef<object> | undefined;
  private gauge: Gauge | undefined;
  private owner: Item | undefined;
  /** Leads to an object that nothing holds, until the first collection after the item was made. */
  private readonly canary = new SafeWeakRef({});
  /** How often all that it owns has gone. */
  private losses = 0;
  private ownersLosses = 0;

  /** It is in the `pool` for as long as it may be live. */
  constructor(
    readonly pool: Map<Item, true>,
    readonly birth: Birth,
  ) {
    pool.set(this, true);
  }

  standFor(object: object, gauge: Gauge | undefined): void {
    this.object = new SafeWeakRef(object);
    this.gauge = gauge;
    itemsByObject.set(object, this);
  }

  /** An owner that was released and makes things again, as a restored context does, is live again. */
  belongTo(owner: Item): void {
    if (!owner.pool.has(owner) && owner.isRestored()) owner.pool.set(owner, true);
    this.owner = owner;
    this.ownersLosses = owner.losses;
  }

  /** The browser keeps the resource for as long as `keeper`, though its own object may be collected. */
  keepWith(object: object, keeper: object): void {
    let token = anchors.get(object);
    if (!token) {
      anchors.set(object, (token = {}));
      this.anchor = new SafeWeakRef(token);
      this.bytes = this.gauge?.size?.(object) ?? this.bytes;
    }
    anchors.set(keeper, token);
  }

  /** A context refuses to delete the objects of another. */
  mayBeReleasedBy(releaser: Item | undefined): boolean {
    return !this.owner || this.owner === releaser;
  }

  release(): void {
    this.pool.delete(this);
    this.losses++;
  }

  /** Asks the browser for its state and size. Gives whether it is live. */
  refresh(): boolean {
    if (this.pool.has(this) && !(this.hasOwner() && this.isHeld())) this.release();
    return this.pool.has(this);
  }

  /** An animation goes on between the collection and the census, and its garbage is no leak. */
  mayBeGarbage(): boolean {
    const isCollectable = (this.object ?? this.anchor) !== undefined;
    return isCollectable && this.birth.round > 0 && this.canary.deref() !== undefined;
  }

  private hasOwner(): boolean {
    const { owner } = this;
    return !owner || (owner.refresh() && owner.losses === this.ownersLosses);
  }

  private isHeld(): boolean {
    const { gauge } = this;
    const object = this.object?.deref();
    if (!object) return this.anchor ? this.anchor.deref() !== undefined : !this.object;
    if (gauge?.hasEnded?.(object)) return false;
    if (gauge?.isLost?.(object)) this.losses++;
    this.bytes = gauge?.size?.(object) ?? this.bytes;
    return true;
  }

  private isRestored(): boolean {
    const object = this.object?.deref();
    return object !== undefined && this.gauge?.isLost?.(object) === false;
  }
}
