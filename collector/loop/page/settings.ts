// Checks what a loop script exports, and describes it to the collector.
import type { Step, Viewport } from '../../../npm/wcause';
import { BOOLEAN, checkOptions, likelyMeant, type Rule, wholeUpTo } from './options';

export type Phase = 'login' | 'setup' | 'loop';
export type Exports = Partial<Record<Phase, Step[]>> & Record<string, unknown>;

const PHASES: Phase[] = ['login', 'setup', 'loop'];
const NUMBERS = ['iterations', 'timeout', 'postCheckSleep', 'postNextSleep', 'postLoginSleep'];
const RESEARCH_FIELD = /^(rewrite|fixedLeaks|fixMap|rankingEvaluation.*)$/;
const SETTINGS = ['url', 'viewport', ...PHASES, ...NUMBERS];
const VIEWPORT: Record<string, Rule> = {
  width: wholeUpTo(16384),
  height: wholeUpTo(16384),
  deviceScaleFactor: [
    'above 0 and at most 10',
    (it) => typeof it === 'number' && it > 0 && it <= 10,
  ],
  isMobile: BOOLEAN,
};

function viewportOf(given: unknown): Viewport | undefined {
  if (given === undefined || given === null) return undefined;
  try {
    const viewport = checkOptions<Viewport>(given, VIEWPORT);
    if (!viewport.width || !viewport.height) throw 'it needs a width and a height';
    return viewport;
  } catch (problem) {
    throw `\`viewport\`: ${problem}`;
  }
}

/** A script may export what it likes, so these are only warnings. A function is no setting. */
function warningsOf(script: Exports): string[] {
  const others = Object.keys(script).filter((name) => !SETTINGS.includes(name));
  const research = others.filter((name) => RESEARCH_FIELD.test(name));
  const warnings = others
    .filter((name) => !research.includes(name) && typeof script[name] !== 'function')
    .map((name) => {
      const meant = name === 'rounds' ? 'iterations' : likelyMeant(name, SETTINGS);
      return `ignoring \`${name}\`, which is no setting${meant ? `; did you mean \`${meant}\`?` : ''}`;
    });
  if (research.length) warnings.push(`ignoring BLeak's research fields: ${research.join(', ')}`);
  return warnings;
}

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
  const warnings = warningsOf(script);
  const settings: Record<string, unknown> = {};
  for (const phase of PHASES) settings[phase] = stepNames(phase, script[phase] ?? undefined);
  if (!script.loop?.length) {
    const advice = 'Write: exports.loop = [{ check() { ... }, next() { ... } }];';
    throw ['it exports no steps', ...warnings, advice].join('\n');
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
  return { ...settings, url: script.url, viewport: viewportOf(script.viewport), warnings };
}
