// Runs AssemblyScript's collector, in an app that keeps allocating.
import { type Collector, Outcome, type RuntimeInstance } from './collector';

export function assemblyscriptCollector({ part }: RuntimeInstance): Collector {
  let isPastStart = false;
  return {
    run() {
      // An app that allocates only as it starts is never collected, so it may have pinned nothing.
      const isDue = isPastStart && part('allocated').value !== 0;
      part('allocated').value = 0;
      isPastStart = true;
      if (!isDue) return Outcome.Idle;
      part('__collect')();
      return Outcome.Ran;
    },
  };
}
