// Runs a loop script's steps in the page. The collector starts one, then polls until it has ended.
//
// It sets no timers and waits for no promise of its own, so it adds nothing to what is measured.
import type { Gesture, Input } from './gestures';
import { inputApi } from './input';
import { describe, type Exports, type Phase } from './settings';

type Factory = (
  exports: Exports,
  module: object,
  api: object,
  require: unknown,
) => Promise<Exports | undefined>;

/**
 * With `input`, the collector is to send it and poll again; `call` and `frames` say where the script
 * asked for it. Null while the step still runs.
 */
type Progress =
  | { value: unknown }
  | { thrown: string; wantsModule?: boolean }
  | { input: object; call: string; frames: string }
  | null;

/** A call of the script's `wcause`, whose input has not all been sent. */
interface Call {
  name: string;
  frames: string;
  plan(): Gesture;
  inputs?: Iterator<Input>;
  sent: Promise<void>;
  resolve(): void;
}

interface Agent {
  call(name: 'run', argument: { label: string; action: () => void }): unknown;
}

interface Runner {
  load(factory: Factory): Progress;
  start(phase: Phase, index: number, part: 'check' | 'next'): Progress;
  poll(): Progress;
  /** Hands over the file input that the last input was for. */
  takeElement(): Element | undefined;
}

/** The lines of the stack below its message. */
function callers(): string {
  return String(new Error().stack).replace(/^.*/, '');
}

function refuseRequire(name: string): never {
  const stack = `cannot require('${name}'): only a path that is written out is bundled${callers()}`;
  throw { stack, wantsModule: true };
}

function failure(error: unknown): Progress {
  const { stack, wantsModule } = Object(error);
  return { thrown: String(stack ?? error), wantsModule };
}

export function createRunner(agent: Agent | undefined): Runner {
  let script: Exports = {};
  let label = 'loop script';
  let outcome: Progress = null;
  let element: Element | undefined;
  const queue: Call[] = [];

  function enqueue(name: string, plan: () => Gesture): Promise<void> {
    let resolve!: () => void;
    const sent = new Promise<void>((done) => (resolve = done));
    queue.push({ name: `wcause.${name}`, frames: callers(), plan, sent, resolve });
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

  function nextInput(call: Call): Progress {
    try {
      call.inputs ??= call.plan()[Symbol.iterator]();
      const { done, value } = call.inputs.next();
      if (done) return null;
      if (value.type === 'fill') element = value.element;
      return { input: { ...value, element: undefined }, call: call.name, frames: call.frames };
    } catch (error) {
      queue.length = 0;
      return { thrown: `${call.name}: ${(error as Error).message ?? error}${call.frames}` };
    }
  }

  function poll(): Progress {
    while (queue.length > 0) {
      const progress = nextInput(queue[0]);
      if (progress) return progress;
      const { resolve } = queue.shift()!;
      // A step that is still running may be waiting for this input.
      if (outcome) resolve();
      else asStep(resolve);
    }
    return outcome;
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
    takeElement() {
      const taken = element;
      element = undefined;
      return taken;
    },
  };
}
