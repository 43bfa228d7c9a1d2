// A first-in, first-out queue with a bound.
import { SafeMap } from './pristine';

const CAPACITY = 1 << 14;

/** When it is full, it forgets the oldest items but keeps their places, so the rest stay in step. */
export class Queue<T> {
  private readonly items = new SafeMap<number, T>();
  private head = 0;
  private tail = 0;

  push(item: T): void {
    this.items.delete(this.tail - CAPACITY);
    this.items.set(this.tail++, item);
  }

  peek(ahead: number): T | undefined {
    return this.items.get(this.head + ahead);
  }

  shift(): T | undefined {
    if (this.head === this.tail) return undefined;
    const item = this.items.get(this.head);
    this.items.delete(this.head++);
    return item;
  }
}
