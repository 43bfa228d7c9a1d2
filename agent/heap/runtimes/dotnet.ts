// Runs Mono's collector: see wasm/heap/runtimes/dotnet.c.
import { type Collector, Outcome, type RuntimeInstance } from './collector';

export function dotnetCollector({ part }: RuntimeInstance): Collector {
  return {
    run() {
      part('collect')();
      return Outcome.Ran;
    },
  };
}
