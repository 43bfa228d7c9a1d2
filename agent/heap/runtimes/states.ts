// The addresses of the live interpreters in one instance, each of which has a collector.
import { list, SafeMap } from '../../core/pristine';
import { Outcome } from './collector';

export class States {
  private readonly live = new SafeMap<number, true>();

  open(state: number): void {
    if (state !== 0) this.live.set(state, true);
  }

  /** Gives whether it was open. */
  close(state: number): boolean {
    return this.live.delete(state);
  }

  closeAll(): void {
    this.live.clear();
  }

  /** A collection may open and close states. */
  runEach(collect: (state: number) => Outcome): Outcome {
    const due = list<number>();
    this.live.forEach((_, state) => due.push(state));
    let outcome = Outcome.Idle;
    due.forEach((state) => {
      if (outcome !== Outcome.Refused && this.live.has(state)) outcome = collect(state);
    });
    return outcome;
  }
}
