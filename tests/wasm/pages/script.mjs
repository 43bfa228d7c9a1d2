// Runs scripts of the specification's test suite with and without the agent, and checks what
// the command made of their modules. See testsuite/run.mjs.
import { MODES, openRealm } from './realm.mjs';

const counts = {};
const failures = [];
const count = (what, more = 1) => (counts[what] = (counts[what] ?? 0) + more);

function spectest({ Memory, Table }) {
  const prints = ['', '_i32', '_i64', '_f32', '_f64', '_i32_f32', '_f64_f64'];
  return {
    ...Object.fromEntries(prints.map((suffix) => [`print${suffix}`, () => {}])),
    global_i32: 666,
    global_i64: 666n,
    global_f32: 666.6,
    global_f64: 666.6,
    table: new Table({ element: 'anyfunc', initial: 10, maximum: 20 }),
    memory: new Memory({ initial: 1, maximum: 2 }),
    shared_memory: new Memory({ initial: 1, maximum: 2, shared: true }),
  };
}

function describe(value) {
  if (Array.isArray(value)) return value.map(describe).join();
  if (typeof value === 'function') return `function ${value.name}`;
  return value && typeof value === 'object' ? 'object' : String(value);
}

/** Gives the outcome of each step. */
function run(engine, steps) {
  const registered = { spectest: spectest(engine) };
  const [modules, instances] = [{}, {}];
  const define = ({ name, bytes }) =>
    (modules[name] = new engine.Module(Uint8Array.fromBase64(bytes)));
  const instantiate = (name, module) => {
    instances[name] = instances[undefined] = new engine.Instance(module, registered).exports;
    return Object.keys(instances[name]);
  };
  const kinds = {
    definition: define,
    module: (step) => instantiate(step.name, define(step)),
    instance: ({ name, definition }) => instantiate(name, modules[definition]),
    register: ({ name, field }) => (registered[field] = instances[name]),
    get: ({ name, field }) => instances[name][field].value,
    invoke: ({ name, field, args }) =>
      instances[name][field](...args.map((arg) => (arg?.bigint ? BigInt(arg.bigint) : arg))),
    unassembled: () => {},
  };
  return steps.map((step) => {
    try {
      return describe(kinds[step.kind](step));
    } catch (error) {
      return error instanceof engine.Exception ? 'exception' : `${error.name}: ${error.message}`;
    }
  });
}

async function runIn(mode, steps) {
  const realm = await openRealm(mode);
  const outcomes = run(realm.scope.WebAssembly, steps);
  const { faults } = await realm.take();
  realm.close();
  return { outcomes, faults };
}

async function compareRuns(file, steps) {
  const expected = (await runIn(undefined, steps)).outcomes;
  for (const mode of Object.keys(MODES)) {
    const { outcomes, faults } = await runIn(mode, steps);
    const differing = [...expected.keys()].filter((i) => outcomes[i] !== expected[i]);
    const problems = [
      ...differing.slice(0, 3).map((i) => `step ${i} gave "${outcomes[i]}", not "${expected[i]}"`),
      ...faults,
    ];
    failures.push(...problems.map((problem) => `${file}, ${mode}: ${problem}`));
    count(
      `steps have the untraced outcome under the agent, in mode ${mode}`,
      steps.length - differing.length,
    );
  }
}

function checkModule(where, { bytes, assertion, instrumented, error }) {
  const isValid = (base64) => WebAssembly.validate(Uint8Array.fromBase64(base64));
  // Some scripts of proposals call invalid what a later proposal allowed.
  if (assertion !== 'assert_invalid' && isValid(bytes)) {
    count('modules are valid in this engine');
    if (instrumented && isValid(instrumented)) count('of them are valid after instrument');
    else failures.push(`${where}: ${error || 'the result is invalid'}`);
  } else if (assertion === 'assert_malformed') {
    if (/byte offset/.test(error)) count('malformed modules are refused with a byte offset');
    else failures.push(`${where}: a malformed module is not refused: ${bytes}`);
  } else {
    count(
      assertion === 'assert_invalid'
        ? 'modules are invalid on purpose'
        : 'modules need what this engine lacks',
    );
  }
}

export default async function runScripts(files) {
  for (const file of files) {
    const steps = await (await fetch(`/${file}`)).json();
    await compareRuns(file, steps);
    for (const [i, step] of steps.entries()) {
      if (step.kind === 'unassembled') count('modules could not be assembled');
      if (step.bytes !== undefined) checkModule(`${file}, step ${i}`, step);
    }
  }
  return { counts, failures };
}
