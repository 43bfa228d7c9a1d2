// Runs Go's collector, and follows its sweeper: see wasm/heap/runtimes/go.c.
import { bufferOf } from '../builtins';
import { followerOf } from '../memories';
import { type Collector, Outcome, type RuntimeInstance } from './collector';
import { strikeFreed } from './go-spans';

const View = DataView;

export function goCollector({ part, memory }: RuntimeInstance): Collector {
  let hasMissedFrees = false;

  function noteSweep(span: number): void {
    const { tracker } = followerOf(memory);
    try {
      if (tracker && !strikeFreed(tracker, new View(bufferOf(memory)), span >>> 0))
        hasMissedFrees = true;
    } catch {
      hasMissedFrees = true;
    }
  }

  return {
    hooks: { span_swept: noteSweep },
    run() {
      // An exception has cut a goroutine short, and the scheduler cannot be trusted.
      if (part('unreturned').value !== 0) return Outcome.Refused;
      part('collect')();
      return hasMissedFrees ? Outcome.Refused : Outcome.Ran;
    },
  };
}
