// Generates a valid module: first its context, and then the code that fits it.
import * as binary from './binary.mjs';
import { Body } from './body.mjs';

const { limits, name, section, sized, unsigned, valueType, vector } = binary;

/** What Node 20 and wabt take. The names are those of wasm/opcodes.h. */
export const COMMON_FEATURES = [
  'SIGN_EXTENSION',
  'SATURATING_CONVERSIONS',
  'MULTI_VALUE',
  'BULK_MEMORY',
  'REFERENCE_TYPES',
  'SIMD',
  'TAIL_CALLS',
  'LEGACY_EXCEPTIONS',
];
export const ALL_FEATURES = [
  ...COMMON_FEATURES,
  'EXCEPTIONS',
  'ATOMICS',
  'SHARED_MEMORY',
  'RELAXED_SIMD',
  'MULTI_MEMORY',
  'MEMORY64',
  'FUNCTION_REFERENCES',
  'GC',
  'DYNAMIC_LINKING',
];

const FUEL = 300;
const HEAP_START = 1024;
const TABLE = { initial: 16, maximum: 20 };
const TYPE_NEEDS = { v: 'SIMD', e: 'REFERENCE_TYPES', r: 'REFERENCE_TYPES', s: 'GC', y: 'GC' };

function chooseFeatures(choices, allowed) {
  const features = new Set(['CORE', ...allowed.filter(() => choices.below(3) > 0)]);
  // V8 refuses a module that has both kinds.
  if (features.has('EXCEPTIONS')) features.delete('LEGACY_EXCEPTIONS');
  if (!features.has('SIMD')) features.delete('RELAXED_SIMD');
  if (!features.has('REFERENCE_TYPES')) features.delete('FUNCTION_REFERENCES');
  return features;
}

const crossesBoundary = (types) => /^[iIfFe]*$/.test(types);

class Plan {
  constructor(choices, opcodes, allowed) {
    const features = chooseFeatures(choices, allowed);
    this.choices = choices;
    this.op = opcodes.op;
    this.has = (feature) => features.has(feature);
    this.types = [...'iIfFversy'].filter((type) => this.has(TYPE_NEEDS[type] ?? 'CORE'));
    this.typeEntries = [];
    if (this.has('GC')) this.typeEntries.push([0x5f, 2, 0x7f, 1, 0x7c, 0], [0x5e, 0x77, 1]);

    const usable = opcodes.all.filter(
      ({ feature, results }) => this.has(feature) && results !== undefined,
    );
    this.accesses = usable.filter(({ size, name }) => size > 0 && !name.includes('WAIT'));
    this.arithmetic = usable.filter(
      ({ immediates, operands }) => operands && /^(NONE|LANE|V128)$/.test(immediates),
    );
    this.planState();
    this.planFunctions();
  }

  typeOf({ params, results }) {
    const entry = binary.functionType(params, results);
    const index = this.typeEntries.findIndex((other) => `${other}` === `${entry}`);
    return index >= 0 ? index : this.typeEntries.push(entry) - 1;
  }

  someTypes(most, types) {
    return this.choices.some(most, () => this.choices.pick(types)).join('');
  }

  signature(isForHost) {
    const types = isForHost ? this.types.filter(crossesBoundary) : this.types;
    const params = this.someTypes(3, types);
    return { params, results: this.someTypes(this.has('MULTI_VALUE') ? 2 : 1, types) };
  }

  planState() {
    const { choices } = this;
    const count = choices.oneIn(10) ? 0 : 1 + choices.below(this.has('MULTI_MEMORY') ? 2 : 1);
    this.memories = Array.from({ length: count }, (_, index) => ({
      index,
      initial: 1,
      maximum: 3,
      address: this.has('MEMORY64') && choices.oneIn(2) ? 'I' : 'i',
      shared: this.has('SHARED_MEMORY') && choices.oneIn(3),
      isImported: index === 0 && choices.oneIn(3),
    }));
    // Position-independent code gets the place of its table's slots from an imported global.
    this.firstSlot = this.has('DYNAMIC_LINKING') ? 2 : 0;
    this.fuel = this.firstSlot ? 1 : 0;
    this.heapTop = this.fuel + 1;
    this.globals = choices.some(4, (i) => ({
      index: this.heapTop + 1 + i,
      type: choices.pick(this.types),
    }));
    const throws = this.has('EXCEPTIONS') || this.has('LEGACY_EXCEPTIONS');
    this.tags = choices.some(throws ? 2 : 0, (index) => ({
      index,
      params: this.someTypes(1, 'iIF'),
      results: '',
    }));
  }

  planFunctions() {
    const { choices } = this;
    this.imports = choices.some(3, (i) => ({ ...this.signature(true), name: `import${i}` }));
    const exported = Array.from({ length: 1 + choices.below(4) }, (_, i) => ({
      ...this.signature(true),
      name: `export${i}`,
    }));
    this.referable = choices.some(3, () => this.signature(false));
    this.start = choices.oneIn(4) ? { params: '', results: '' } : undefined;
    this.functions = [...this.imports, ...exported, ...this.referable];
    this.slots = choices.some(10, () => choices.pick(this.functions));

    const { op } = this;
    const refuel = [0, op.I32_CONST, binary.signed(FUEL), op.GLOBAL_SET, this.fuel, op.END];
    const helpers = [{ params: '', results: '', name: 'refuel', body: refuel }];
    if (this.memories.length > 0 && choices.oneIn(2)) helpers.push(...this.planAllocator());
    this.exports = exported;
    this.defined = [
      ...exported,
      ...this.referable,
      ...(this.start ? [this.start] : []),
      ...helpers,
    ];
    [...this.imports, ...this.defined].forEach((each, index) => (each.index = index));
  }

  /** It hands out blocks one after another, each behind a header, and never reuses them. */
  planAllocator() {
    const { op, heapTop } = this;
    const { address } = this.memories[0];
    const [constant, add] =
      address === 'i' ? [op.I32_CONST, op.I32_ADD] : [op.I64_CONST, op.I64_ADD];
    const [get, set] = [
      [op.GLOBAL_GET, heapTop],
      [op.GLOBAL_SET, heapTop],
    ];
    const body = [0, get, constant, 8, add, get, constant, binary.signed(80), add, set, op.END];
    this.allocator = {
      malloc: { params: address, results: address, name: 'malloc', body },
      free: { params: address, results: '', name: 'free', body: [0, op.END] },
    };
    return Object.values(this.allocator);
  }
}

function importSection(plan) {
  const entry = (field, ...type) => [name('host'), name(field), type];
  return section(2, [
    ...plan.imports.map((each) => entry(each.name, 0, unsigned(plan.typeOf(each)))),
    ...plan.memories
      .filter((memory) => memory.isImported)
      .map((memory) => entry('memory', 2, limits(memory))),
    ...(plan.firstSlot ? [entry('firstSlot', 3, valueType('i'), 0)] : []),
  ]);
}

function exportSection(plan) {
  const entry = (field, kind, { index }) => [name(field), kind, unsigned(index)];
  const globals = plan.globals.filter(({ type }) => crossesBoundary(type));
  return section(7, [
    ...plan.defined.filter((each) => each.name).map((each) => entry(each.name, 0, each)),
    entry('table', 1, { index: 0 }),
    ...plan.memories.map((memory) => entry(`memory${memory.index}`, 2, memory)),
    ...globals.map((global) => entry(`global${global.index}`, 3, global)),
  ]);
}

function elementSection(plan) {
  const { op } = plan;
  const indices = (functions) => vector(functions.map(({ index }) => unsigned(index)));
  const offset = [plan.firstSlot ? op.GLOBAL_GET : op.I32_CONST, 0, op.END];
  const active = [0, offset, indices(plan.slots)];
  const references = plan.referable.map(({ index }) => [op.REF_FUNC, unsigned(index), op.END]);
  const passive = [5, valueType('r'), vector(references)];
  return section(9, plan.has('REFERENCE_TYPES') ? [passive, active] : [active]);
}

function dataSegments(plan, constants) {
  const bytes = () => vector(Array.from({ length: 16 }, () => plan.choices.below(128)));
  const active = plan.memories.map(({ index, address }) => {
    const offset = [constants.integer(address, plan.choices.below(200)), plan.op.END];
    return [index > 0 ? [2, index] : 0, offset, bytes()];
  });
  return plan.has('BULK_MEMORY') ? [[1, bytes()], ...active] : active;
}

function encode(plan, size) {
  const constants = new Body(plan, { params: '', results: '' });
  const global = (type, initial) => [valueType(type), 1, initial, plan.op.END];
  const address = plan.memories[0]?.address ?? 'i';
  const data = plan.choices.nested(() => dataSegments(plan, constants));
  const tables = Array(plan.has('REFERENCE_TYPES') ? 2 : 1).fill([valueType('r'), limits(TABLE)]);
  const sections = [
    importSection(plan),
    section(
      3,
      plan.defined.map((each) => unsigned(plan.typeOf(each))),
    ),
    section(4, tables),
    section(5, plan.memories.filter((memory) => !memory.isImported).map(limits)),
    section(
      13,
      plan.tags.map((tag) => [0, unsigned(plan.typeOf(tag))]),
    ),
    section(6, [
      global('i', constants.integer('i', FUEL)),
      global(address, constants.integer(address, HEAP_START)),
      ...plan.globals.map(({ type }) =>
        global(
          type,
          plan.choices.nested(() => constants.constant(type)),
        ),
      ),
    ]),
    exportSection(plan),
    plan.start ? [8, sized(unsigned(plan.start.index))] : [],
    elementSection(plan),
    plan.has('BULK_MEMORY') ? [12, sized(data.length)] : [],
    section(
      10,
      plan.defined.map((each) => sized(each.body ?? new Body(plan, each).encode(size))),
    ),
    section(11, data),
  ];
  return binary.moduleOf([section(1, plan.typeEntries), sections]);
}

/**
 * Gives the module's `bytes`, and what a host must know: `imports` and `exports` as {name, params,
 * results}, any `importedMemory`, the global `firstSlot` to import, and the table's `ownSlots`, which
 * hold no import. Call the export `refuel` before each call. `opcodes` comes from parseOpcodes.
 */
export function generate(choices, opcodes, features = ALL_FEATURES, size = 60) {
  const plan = choices.nested(() => new Plan(choices, opcodes, features));
  const { imports, exports, firstSlot } = plan;
  return {
    bytes: encode(plan, size),
    imports,
    exports,
    importedMemory: plan.memories.find((memory) => memory.isImported),
    hasMemory64: plan.memories[0]?.address === 'I',
    firstSlot,
    ownSlots: plan.slots.flatMap((each, i) => (imports.includes(each) ? [] : [firstSlot + i])),
  };
}
