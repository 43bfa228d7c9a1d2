// A seeded host for a generated module. It calls exports, answers imports, throws, calls back in,
// writes to memory and grows it, and notes all that it can see of the module.
import { Choices } from './choices.mjs';

const ROUNDS = 12;
const MOST_NESTED_CALLS = 2;

function hashOf(buffer) {
  const words = new Int32Array(buffer);
  let hash = words.length;
  for (let i = 0; i < words.length; i++) hash = (Math.imul(hash, 31) + words[i]) | 0;
  return hash;
}

const text = (value) => (Object.is(value, -0) ? '-0' : `${value}`);

class Host {
  /** What was seen, a line at a time. */
  log = [];
  /** The number of calls of each export and import, by the name that a trace gives it. */
  calls = {};
  nested = 0;

  constructor(engine, generated, seed) {
    Object.assign(this, { engine, generated, choices: new Choices(seed) });
  }

  values(types) {
    const number = () => this.choices.below(2000) - 1000;
    const makers = {
      i: number,
      I: () => BigInt(number()) << 30n,
      e: () => this.choices.pick([null, 'text']),
    };
    return [...types].map((type) => (makers[type] ?? (() => number() / 8))());
  }

  count(name) {
    this.calls[name] = (this.calls[name] ?? 0) + 1;
  }

  describe(error) {
    return error instanceof this.engine.Exception ? 'exception' : `${error.name}: ${error.message}`;
  }

  callExport() {
    const { name, params } = this.choices.pick(this.generated.exports);
    this.count(name);
    try {
      this.log.push(
        `${name} gave ${[this.exports[name](...this.values(params))].flat().map(text)}`,
      );
    } catch (error) {
      this.log.push(`${name} threw ${this.describe(error)}`);
    }
  }

  meddle() {
    const { choices } = this;
    const memory = this.exports?.memory0;
    if (!memory) return;
    if (choices.oneIn(2)) new Uint8Array(memory.buffer)[choices.below(256)] = choices.below(128);
    if (choices.oneIn(20) && memory.buffer.byteLength < 3 * 65536) {
      memory.grow(this.generated.hasMemory64 ? 1n : 1);
    }
  }

  answer({ name, results }, args) {
    this.count(`host.${name}`);
    this.log.push(`${name} got ${args.map(text)}`);
    this.meddle();
    if (this.exports && this.nested < MOST_NESTED_CALLS && this.choices.oneIn(4)) {
      this.nested++;
      this.callExport();
      this.nested--;
    }
    if (this.choices.oneIn(25)) throw new RangeError('thrown by the host');
    return results.length > 1 ? this.values(results) : this.values(results)[0];
  }

  importObject() {
    const { imports, importedMemory, firstSlot } = this.generated;
    const host = { firstSlot };
    for (const each of imports) host[each.name] = (...args) => this.answer(each, args);
    if (importedMemory) {
      const { initial, maximum, shared, address } = importedMemory;
      const wide = { address: 'i64', initial: BigInt(initial), maximum: BigInt(maximum) };
      host.memory = new this.engine.Memory({
        initial,
        maximum,
        shared,
        ...(address === 'I' && wide),
      });
    }
    return { host };
  }

  noteState() {
    for (const [name, value] of Object.entries(this.exports)) {
      if (name.startsWith('memory')) this.log.push(`${name} hashes to ${hashOf(value.buffer)}`);
      if (name.startsWith('global')) this.log.push(`${name} is ${text(value.value)}`);
    }
    const { table } = this.exports;
    for (const slot of this.generated.ownSlots) {
      const entry = table.get(slot);
      const exported = Object.keys(this.exports).find(
        (name) => /^export/.test(name) && this.exports[name] === entry,
      );
      this.log.push(`slot ${slot} is ${entry.name}/${entry.length} ${exported}`);
    }
  }

  run(bytes) {
    const module = new this.engine.Module(bytes);
    try {
      this.exports = new this.engine.Instance(module, this.importObject()).exports;
    } catch (error) {
      this.log.push(`start threw ${this.describe(error)}`);
      return;
    }
    for (let round = 0; round < ROUNDS; round++) {
      this.count('refuel');
      this.exports.refuel();
      this.callExport();
      this.meddle();
    }
    this.noteState();
  }
}

/** Runs `bytes`, which is `generated` or a rewriting of it, on the WebAssembly namespace `engine`. */
export function exercise(engine, generated, seed, bytes = generated.bytes) {
  const host = new Host(engine, generated, seed);
  host.run(bytes);
  return { log: host.log, calls: host.calls, exports: host.exports };
}
