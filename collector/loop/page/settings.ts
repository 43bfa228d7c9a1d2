// Checks what a loop script exports, and describes it to the collector.

export interface Step {
  name?: string;
  check(): unknown;
  next(): unknown;
}

export type Phase = 'login' | 'setup' | 'loop';
export type Exports = Partial<Record<Phase, Step[]>> & Record<string, unknown>;

const PHASES: Phase[] = ['login', 'setup', 'loop'];
const NUMBERS = ['iterations', 'timeout', 'postCheckSleep', 'postNextSleep', 'postLoginSleep'];
const RESEARCH_FIELD = /^(rewrite|fixedLeaks|fixMap|rankingEvaluation.*)$/;

function stepNames(phase: Phase, steps: unknown = []): string[] {
  if (!Array.isArray(steps)) throw `\`${phase}\` must be an array of {check, next} steps`;
  return Array.from(steps, (step: Step | undefined, index) => {
    for (const part of ['check', 'next'] as const) {
      if (typeof step?.[part] !== 'function') throw `${phase}[${index}].${part} must be a function`;
    }
    return String(step?.name ?? '');
  });
}

/** Throws a string that says what is wrong. */
export function describe(script: Exports): Record<string, unknown> {
  const settings: Record<string, unknown> = {};
  for (const phase of PHASES) settings[phase] = stepNames(phase, script[phase] ?? undefined);
  if (!script.loop?.length) {
    throw 'it exports no steps\nWrite: exports.loop = [{ check() { ... }, next() { ... } }];';
  }
  for (const field of NUMBERS) {
    const value = (settings[field] = script[field] ?? undefined);
    if (value !== undefined && !(typeof value === 'number' && value >= 0 && value < 2 ** 31)) {
      throw `\`${field}\` must be a number from 0, not ${JSON.stringify(value)}`;
    }
  }
  if (
    script.iterations !== undefined &&
    !(Number.isInteger(script.iterations) && script.iterations)
  ) {
    throw '`iterations` must be a whole number from 1';
  }
  if (script.url !== undefined && typeof script.url !== 'string') throw '`url` must be a string';
  const ignored = Object.keys(script).filter((field) => RESEARCH_FIELD.test(field));
  return { ...settings, url: script.url, ignored: ignored.join(', ') };
}
