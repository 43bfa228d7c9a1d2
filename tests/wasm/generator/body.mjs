// Generates one function's code backwards from the stack that it must leave.
//
// A step is an instruction whose results are on top of the wanted stack; its operands become wanted
// in their place. An operand is a type, or `{type, then}` where code must first bring the value into
// range, or `{then}` for code that supplies it outright.
import { HEAP_TYPES, signed, unsigned, valueType, vector } from './binary.mjs';
import { RULES } from './rules.mjs';

const INTEGERS = [0n, 1n, -1n, 7n, 255n, 65536n, 2n ** 31n - 1n, -(2n ** 31n), 2n ** 63n - 1n];
const FLOATS = [0, 1, -0, 0.5, -3.75, 1e9, 255, 1e-40, Infinity];

export class Body {
  constructor(plan, { params, results, index }) {
    this.index = index;
    this.plan = plan;
    this.choices = plan.choices;
    this.op = plan.op;
    this.results = results;
    this.labels = [];
    this.declared = [...plan.types, ...plan.types];
    this.locals = [...params, ...this.declared];
  }

  integer(type, value) {
    const bits = type === 'i' ? 32 : 64;
    return [this.op[`I${bits}_CONST`], signed(BigInt.asIntN(bits, BigInt(value)))];
  }

  constant(type) {
    const { choices, op } = this;
    const bytes = (array) => [...new Uint8Array(array.buffer)];
    if (type in HEAP_TYPES) return [op.REF_NULL, HEAP_TYPES[type]];
    if (type === 'f') return [op.F32_CONST, bytes(Float32Array.of(choices.pick(FLOATS)))];
    if (type === 'F') return [op.F64_CONST, bytes(Float64Array.of(choices.pick(FLOATS)))];
    if (type === 'v') return [op.V128_CONST, Array.from({ length: 16 }, () => choices.below(128))];
    return this.integer(type, choices.oneIn(2) ? choices.below(2 ** 32) : choices.pick(INTEGERS));
  }

  /** An integer operand of which only the bits of `mask` are kept. */
  masked(type, mask) {
    return {
      type,
      then: [this.integer(type, mask), type === 'i' ? this.op.I32_AND : this.op.I64_AND],
    };
  }

  local(type) {
    return unsigned(this.choices.pick(this.locals.flatMap((own, i) => (own === type ? [i] : []))));
  }

  /** Engines may give any NaN, so arithmetic is followed by code that makes zero of one. */
  withoutNaN(shape) {
    const { op } = this;
    const type = { F32: 'f', F64: 'F' }[shape] ?? 'v';
    const local = unsigned(this.locals.lastIndexOf(type));
    const isNumber = [op.LOCAL_GET, local, op.LOCAL_GET, local, op[`${shape}_EQ`]];
    if (type === 'v') return [op.LOCAL_TEE, local, isNumber, op.V128_AND];
    const zero = [op[`${shape}_CONST`], Array(type === 'f' ? 4 : 8).fill(0)];
    return [op.LOCAL_TEE, local, zero, isNumber, op.SELECT];
  }

  /** Traps once the host's fuel is spent, so that every call ends. */
  burnFuel() {
    const { op, plan } = this;
    const fuel = unsigned(plan.fuel);
    return [
      [op.GLOBAL_GET, fuel, op.I32_EQZ, op.IF, 0x40, op.UNREACHABLE, op.END],
      [op.GLOBAL_GET, fuel, this.integer('i', 1), op.I32_SUB, op.GLOBAL_SET, fuel],
    ];
  }

  /** Recursion mostly burns all the fuel, and so hides the rest of a function. */
  withoutRecursion(functions) {
    return functions.filter(({ index }) => index > this.index || index < this.plan.imports.length);
  }

  leaf(type) {
    const code = this.choices.oneIn(2)
      ? [this.op.LOCAL_GET, this.local(type)]
      : this.constant(type);
    return { operands: [], results: type, code };
  }

  /** The plain types on top of the wanted stack, as a string. */
  static top(wanted) {
    return wanted.slice(wanted.findLastIndex((type) => typeof type !== 'string') + 1).join('');
  }

  /** A step for the top of `wanted`; nothing if that is empty and the sequence is to begin here. */
  step(wanted, size) {
    const rule = size > 0 && this.choices.below(16) > 0 && this.choices.pick(RULES);
    const leaf = () => wanted.length > 0 && this.leaf(wanted.at(-1));
    if (!rule || (wanted.length > 0 && this.choices.oneIn(8))) return leaf();
    const nothing = { operands: [], results: '', code: [] };
    return rule(this, Body.top(wanted), size >> 2) || leaf() || nothing;
  }

  /** Code that turns the stack `given` into the stack `goal`, in about `size` steps. */
  sequence(given, goal, size) {
    const wanted = [...goal];
    const backwards = [];
    for (;;) {
      const last = wanted.at(-1);
      if (typeof last === 'object') {
        backwards.push(last.then);
        wanted.splice(-1, 1, ...(last.type ?? ''));
        continue;
      }
      const step = this.choices.nested(() => this.step(wanted, size--));
      if (!step) break;
      wanted.splice(wanted.length - step.results.length, Infinity, ...step.operands);
      backwards.push(step.code);
    }
    const taken = [...given].map((type) => [this.op.LOCAL_SET, this.local(type)]);
    return [...backwards, ...taken].reverse();
  }

  /** As `sequence`, inside a block whose label takes `label`. */
  inside(label, given, goal, size) {
    this.labels.unshift(label);
    const code = this.choices.nested(() => this.sequence(given, goal, size));
    this.labels.shift();
    return code;
  }

  encode(size) {
    const locals = vector(this.declared.map((type) => [1, valueType(type)]));
    return [
      locals,
      this.burnFuel(),
      this.inside(this.results, '', this.results, size),
      this.op.END,
    ];
  }
}
