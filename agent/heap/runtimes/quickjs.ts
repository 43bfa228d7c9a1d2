// Runs the collector of each QuickJS runtime: see wasm/heap/runtimes/quickjs.c.
import { type Collector, Outcome, type RuntimeInstance } from './collector';
import { States } from './states';

export function quickjsCollector({ part }: RuntimeInstance): Collector {
  const states = new States();
  function collect(state: number): Outcome {
    part('collect')(state);
    return Outcome.Ran;
  }
  return {
    hooks: {
      state_opened: (state) => states.open(state),
      state_closed: (state) => states.close(state),
    },
    run: () => states.runEach(collect),
  };
}
