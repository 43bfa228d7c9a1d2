// The generator and its shrinker, which the other tests trust.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Choices, shrink } from './generator/choices.mjs';
import { exercise } from './generator/host.mjs';
import { COMMON_FEATURES, generate } from './generator/module.mjs';
import { opcodes } from './generator/opcodes.mjs';

const make = (choices) => generate(choices, opcodes, COMMON_FEATURES);
const logOf = (generated) => exercise(WebAssembly, generated, 1).log.join('\n');

test('a seed, and the tape of its choices, each give the same module again', () => {
  const choices = new Choices(5);
  const { bytes } = make(choices);
  assert.deepEqual(make(new Choices(5)).bytes, bytes);
  assert.deepEqual(make(new Choices(choices.tape)).bytes, bytes);
  assert.notDeepEqual(make(new Choices(6)).bytes, bytes);
});

test('modules return, trap, throw and call the host', () => {
  const logs = Array.from({ length: 30 }, (_, seed) => logOf(make(new Choices(seed)))).join();
  for (const outcome of [/gave \d/, /out of bounds/, /threw exception/, /got \d/, /by the host/]) {
    assert.match(logs, outcome);
  }
});

test('shrinking keeps the module valid and the failure there, and leaves little else', async () => {
  const fails = (choices) => /memory access out of bounds/.test(logOf(make(choices)));
  let choices;
  for (let seed = 0; !fails((choices = new Choices(seed))); seed++);
  const tape = await shrink(choices.tape, (shorter) => fails(new Choices(shorter)), 800);
  assert.ok(fails(new Choices(tape)));
  const [before, after] = [choices.tape, tape].map((each) => make(new Choices(each)).bytes.length);
  assert.ok(after < before / 3, `${before} bytes became ${after}`);
});
