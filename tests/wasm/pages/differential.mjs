// Compares generated modules with their rewritings, by the agent and by the command, in every mode.
import { parseOpcodes } from '../generator/binary.mjs';
import { Choices, shrink } from '../generator/choices.mjs';
import { exercise } from '../generator/host.mjs';
import { generate } from '../generator/module.mjs';
import { MODES, openRealm } from './realm.mjs';

const opcodes = parseOpcodes(await (await fetch('/opcodes.def')).text());
/** The agent keeps a record of each module under some modes, so realms are renewed. */
const SEEDS_IN_A_REALM = 20;

function firstDifference(expected, actual) {
  const at = [...expected, undefined].findIndex((line, i) => line !== actual[i]);
  return at < 0 ? undefined : `expected "${expected[at]}", saw "${actual[at]}"`;
}

const countLines = (calls) =>
  Object.entries(calls)
    .map(([name, count]) => `${count} calls of ${name}`)
    .sort();

async function byAgent(realm, generated, seed, expected) {
  const { log } = exercise(realm.scope.WebAssembly, generated, seed);
  const { calls, faults } = await realm.take();
  return (
    faults[0] ??
    firstDifference(expected.log, log) ??
    firstDifference(countLines(expected.calls), countLines(calls))
  );
}

async function byCommand(mode, generated, seed, expected) {
  const reply = await fetch(`/instrument?${mode}`, { method: 'POST', body: generated.bytes });
  if (!reply.ok) return reply.text();
  return firstDifference(
    expected.log,
    exercise(WebAssembly, generated, seed, await reply.bytes()).log,
  );
}

/** Gives a report on the shrunk module if `check` finds a difference. */
async function examine(name, check, seed) {
  const differs = async (choices) => {
    const generated = generate(choices, opcodes);
    const expected = exercise(WebAssembly, generated, seed);
    return check(generated, seed, expected).catch(String);
  };
  const choices = new Choices(seed);
  const difference = await differs(choices);
  if (!difference) return undefined;
  const tape = await shrink(choices.tape, (shorter) => differs(new Choices(shorter)), 600);
  const module = generate(new Choices(tape), opcodes).bytes.toBase64();
  return `seed ${seed}, ${name}: ${difference}\nshrunk to ${module}`;
}

/** Every `commandStep`th seed goes through the command too. Stops at the first difference. */
export default async function compare({ first, count, commandStep }) {
  let realms = [];
  let compared = 0;
  for (let seed = first; seed < first + count; seed++) {
    if ((seed - first) % SEEDS_IN_A_REALM === 0) {
      realms.forEach((realm) => realm.close());
      realms = await Promise.all(Object.keys(MODES).map(openRealm));
    }
    for (const [i, mode] of Object.keys(MODES).entries()) {
      const checks = { [`${mode} by the agent`]: byAgent.bind(null, realms[i]) };
      if (seed % commandStep === 0) checks[`${mode} by the command`] = byCommand.bind(null, mode);
      for (const [name, check] of Object.entries(checks)) {
        const difference = await examine(name, check, seed);
        if (difference) return { compared, difference };
        compared++;
      }
    }
  }
  return { compared };
}
