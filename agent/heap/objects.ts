// Counts the instances and memories that are still alive, without keeping any so.
import { list, SafeWeakRef } from '../core/pristine';
import { ResourceTracker } from './resource-tracker';
import { declarePool, newPool, onMeasure, type Place, type PoolKind, type Tally } from './pools';

interface Item<T extends object> {
  object: SafeWeakRef<T>;
  tally: Tally;
}

export class LiveObjects<T extends object> {
  private tracker: ResourceTracker | undefined;
  private items = list<Item<T>>();

  constructor(
    private readonly kind: PoolKind,
    private readonly bytesOf: (object: T) => number,
  ) {}

  add(object: T, label = '', place?: Place): void {
    if (!this.tracker) {
      this.tracker = new ResourceTracker(declarePool(newPool(), this.kind));
      onMeasure((round) => this.measure(round));
    }
    this.items.push({
      object: new SafeWeakRef(object),
      tally: this.tracker.origin(0, label, place),
    });
  }

  private measure(round: number): boolean {
    const live = list<Item<T>>();
    const tallies = list<Tally>();
    this.items.forEach((item) => {
      const object = item.object.deref();
      if (!object) return;
      item.tally.bytes = this.bytesOf(object);
      live.push(item);
      tallies.push(item.tally);
    });
    this.items = live;
    this.tracker!.writeCensus(round, tallies);
    return true;
  }
}
