// Runs a loop script's steps in the page, one call from the collector at a time.
//
// It sets no timers and leaves nothing behind between steps, so it is no part of what is measured.
import { type Input, inputApi } from './input';
import { describe, type Exports, type Phase } from './settings';

type Factory = (
  exports: Exports,
  module: object,
  api: object,
  require: unknown,
) => Promise<Exports>;

/** The step has ended, or waits for the collector to send input and call `resume`. */
type Progress = { holds: boolean } | { thrown: string } | { input: Input };

interface Agent {
  call(name: 'run', argument: { label: string; action: () => unknown }): unknown;
}

interface Runner {
  load(factory: Factory): Promise<object>;
  start(phase: Phase, index: number, part: 'check' | 'next'): Promise<Progress>;
  resume(): Promise<Progress>;
}

function refuseRequire(name: string): never {
  throw `a loop script runs in the page, and cannot require('${name}')`;
}

function failure(error: unknown): Progress {
  return { thrown: String((error as Error | undefined)?.stack ?? error) };
}

export function createRunner(agent: Agent | undefined): Runner {
  let script: Exports = {};
  const queue: { prepare: () => Input; done: () => void }[] = [];
  let outcome: Progress | undefined;
  let wake: (() => void) | undefined;

  const enqueue = (prepare: () => Input): Promise<void> =>
    new Promise((done) => {
      queue.push({ prepare, done });
      wake?.();
    });

  async function progress(): Promise<Progress> {
    if (!outcome && queue.length === 0) await new Promise<void>((woken) => (wake = woken));
    wake = undefined;
    try {
      return queue.length > 0 ? { input: queue[0].prepare() } : outcome!;
    } catch (error) {
      queue.length = 0;
      return failure(error);
    }
  }

  async function perform(action: () => unknown): Promise<void> {
    try {
      outcome = { holds: !!(await action()) };
    } catch (error) {
      outcome = failure(error);
    }
    wake?.();
  }

  return {
    async load(factory) {
      const module = { exports: script };
      script = (await factory(script, module, inputApi(enqueue), refuseRequire)) ?? module.exports;
      return describe(script);
    },
    start(phase, index, part) {
      const step = script[phase]![index];
      const action = (): unknown => step[part]();
      const label = step.name ? `${phase} step "${step.name}"` : `${phase} step ${index + 1}`;
      outcome = undefined;
      void perform(
        agent && part === 'next' ? () => agent.call('run', { label, action }) : action,
      );
      return progress();
    },
    resume() {
      queue.shift()?.done();
      return progress();
    },
  };
}
