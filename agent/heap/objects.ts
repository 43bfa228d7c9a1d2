// Counts the instances and memories that are still alive, without keeping any so.
import { list, SafeWeakRef } from '../core/pristine';
import { Pile } from './piles';
import { declarePool, newPool, onMeasure, type Place, type PoolKind, type Site } from './pools';

interface Item<T extends object> {
  object: SafeWeakRef<T>;
  site: Site;
}

export class LiveObjects<T extends object> {
  private pile: Pile | undefined;
  private items = list<Item<T>>();

  constructor(
    private readonly kind: PoolKind,
    private readonly bytesOf: (object: T) => number,
  ) {}

  add(object: T, label = '', place?: Place): void {
    if (!this.pile) {
      this.pile = new Pile(declarePool(newPool(), this.kind));
      onMeasure((round) => this.measure(round));
    }
    this.items.push({ object: new SafeWeakRef(object), site: this.pile.birth(0, label, place) });
  }

  private measure(round: number): boolean {
    const live = list<Item<T>>();
    const sites = list<Site>();
    this.items.forEach((item) => {
      const object = item.object.deref();
      if (!object) return;
      item.site.bytes = this.bytesOf(object);
      live.push(item);
      sites.push(item.site);
    });
    this.items = live;
    this.pile!.writeCensus(round, sites);
    return true;
  }
}
