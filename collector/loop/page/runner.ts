// Runs a loop script's steps in the page. The collector starts one, then polls until it has ended.
//
// It sets no timers and waits for no promise of its own, so it adds nothing to what is measured.
import { type Input, inputApi } from './input';
import { describe, type Exports, type Phase } from './settings';

type Factory = (
  exports: Exports,
  module: object,
  api: object,
  require: unknown,
) => Promise<Exports | undefined>;

/** With `input`, the collector is to send it and call `resume`. Null while the step still runs. */
type Progress = { value: unknown } | { thrown: string } | { input: Input } | null;

interface Agent {
  call(name: 'run', argument: { label: string; action: () => void }): unknown;
}

interface Runner {
  load(factory: Factory): Progress;
  start(phase: Phase, index: number, part: 'check' | 'next'): Progress;
  poll(): Progress;
  resume(): Progress;
}

function refuseRequire(name: string): never {
  throw `a loop script runs in the page, and cannot require('${name}')`;
}

function failure(error: unknown): Progress {
  return { thrown: String((error as Error | undefined)?.stack ?? error) };
}

export function createRunner(agent: Agent | undefined): Runner {
  let script: Exports = {};
  let label = 'loop script';
  let outcome: Progress = null;
  const queue: { prepare: () => Input; sent: Promise<void>; resolve: () => void }[] = [];

  function enqueue(prepare: () => Input): Promise<void> {
    let resolve!: () => void;
    const sent = new Promise<void>((done) => (resolve = done));
    queue.push({ prepare, sent, resolve });
    return sent;
  }

  /** Makes `action` a root cause in the trace. */
  function asStep(action: () => void): void {
    if (agent) agent.call('run', { label, action });
    else action();
  }

  async function perform<T>(
    action: () => T,
    conclude: (result: Awaited<T>) => unknown,
  ): Promise<void> {
    outcome = null;
    try {
      const result = action();
      const isInput = queue.some(({ sent }) => sent === result);
      const isPending = !isInput && typeof (result as Partial<Promise<T>>)?.then === 'function';
      outcome = { value: conclude(isPending ? await result : (result as Awaited<T>)) };
    } catch (error) {
      outcome = failure(error);
    }
  }

  function poll(): Progress {
    try {
      return queue.length > 0 ? { input: queue[0].prepare() } : outcome;
    } catch (error) {
      queue.length = 0;
      return failure(error);
    }
  }

  return {
    load(factory) {
      const module = { exports: script };
      const run = () => factory(script, module, inputApi(enqueue), refuseRequire);
      asStep(
        () => void perform(run, (exported) => describe((script = exported ?? module.exports))),
      );
      return poll();
    },
    start(phase, index, part) {
      const step = script[phase]![index];
      label = step.name ? `${phase} step "${step.name}"` : `${phase} step ${index + 1}`;
      const action = (): void => void perform(() => step[part](), Boolean);
      const isAsync = Object.prototype.toString.call(step[part]) === '[object AsyncFunction]';
      // Most checks only read the DOM, and need no event.
      if (part === 'next' || isAsync) asStep(action);
      else action();
      return poll();
    },
    poll,
    resume() {
      const { resolve } = queue.shift()!;
      // A step that is still running may be waiting for this input.
      if (outcome) resolve();
      else asStep(resolve);
      return poll();
    },
  };
}
