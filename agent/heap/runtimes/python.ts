// Runs CPython's collector, unless the app has turned it off.
import { type Collector, Outcome, type RuntimeInstance } from './collector';
import { PythonFrames } from './python-frames';

export function pythonCollector(instance: RuntimeInstance): Collector {
  const { part } = instance;
  const frames = new PythonFrames(instance);
  return {
    addFrames: (sites) => frames.addTo(sites),
    run() {
      if (!part('Py_IsInitialized')()) return Outcome.Idle;
      if (!part('PyGILState_Check')()) return Outcome.Refused;
      frames.readVersion();
      part('PyGC_Collect')();
      return Outcome.Ran;
    },
  };
}
