// Runs CPython's collector, unless the app has turned it off.
import { type Collector, Outcome, type RuntimeInstance } from './collector';

export function pythonCollector({ part }: RuntimeInstance): Collector {
  return {
    run() {
      if (!part('Py_IsInitialized')()) return Outcome.Idle;
      if (!part('PyGILState_Check')()) return Outcome.Refused;
      part('PyGC_Collect')();
      return Outcome.Ran;
    },
  };
}
