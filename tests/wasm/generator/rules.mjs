// The typing rules, read backwards. Each takes the top of the wanted stack and gives a step whose
// results end it, or nothing if it has none. See body.mjs.
import { ARRAY_TYPE, signed, STRUCT_TYPE, unsigned, valueType, vector } from './binary.mjs';

/** One of the `items` whose results end `top`. Those that give something come first. */
function fitting(body, items, top) {
  const fits = items.filter((item) => top.endsWith(item.results));
  const giving = fits.filter((item) => item.results);
  return body.choices.pick(giving.length > 0 && body.choices.below(4) < 3 ? giving : fits);
}

function arithmetic(body, top) {
  const opcode = fitting(body, body.plan.arithmetic, top);
  if (!opcode) return undefined;
  const { choices, op } = body;
  const operands = [...opcode.operands];
  const code = [opcode.bytes];
  if (opcode.immediates === 'LANE') code.push(choices.below(2));
  if (opcode.immediates === 'V128') code.push(Array.from({ length: 16 }, () => choices.below(32)));
  if (/^I..._?(DIV|REM)/.test(opcode.name) && !choices.oneIn(8)) {
    const type = operands[1];
    operands[1] = { type, then: [body.integer(type, 2), type === 'i' ? op.I32_OR : op.I64_OR] };
  }
  const shape = opcode.name.match(/^F[\dX]+/)?.[0];
  if (shape && opcode.results !== 'i' && !/_LANE$/.test(opcode.name))
    code.push(body.withoutNaN(shape));
  return { operands, results: opcode.results, code };
}

function access(body, top) {
  const { choices, plan } = body;
  const opcode = fitting(body, plan.accesses, top);
  const memory = choices.pick(plan.memories);
  if (!opcode || !memory) return undefined;
  const isAtomic = opcode.feature === 'ATOMICS';
  const mask = choices.oneIn(40) ? 0x3ffff : isAtomic ? 0xf8 : 0xff;
  const align = Math.log2(opcode.size);
  const where = memory.index > 0 ? [align | 0x40, memory.index] : align;
  const lane = opcode.immediates === 'ACCESS_LANE' ? choices.below(2) : [];
  const operands = [body.masked(memory.address, mask), ...opcode.operands.slice(1)];
  const offset = unsigned(choices.pick([0, 8, 200, 65000]));
  return { operands, results: opcode.results, code: [opcode.bytes, where, offset, lane] };
}

function wholeMemory(body, top) {
  const { choices, op, plan } = body;
  const [to, from] = [choices.pick(plan.memories), choices.pick(plan.memories)];
  if (!to) return undefined;
  const place = (memory) => body.masked(memory.address, 0x1ff);
  const length = body.masked(to.address === from.address ? to.address : 'i', 63);
  const steps = [
    { operands: [], results: to.address, code: [op.MEMORY_SIZE, to.index] },
    {
      operands: [body.masked(to.address, 1)],
      results: to.address,
      code: [op.MEMORY_GROW, to.index],
    },
  ];
  const bulk = [
    [
      [place(to), 'i', body.masked(to.address, 63)],
      [op.MEMORY_FILL, to.index],
    ],
    [
      [place(to), place(from), length],
      [op.MEMORY_COPY, to.index, from.index],
    ],
    [
      [place(to), body.masked('i', 7), body.masked('i', 7)],
      [op.MEMORY_INIT, 0, to.index],
    ],
  ];
  if (choices.oneIn(10)) bulk.push([[], [op.DATA_DROP, 0]]);
  if (plan.has('BULK_MEMORY'))
    steps.push(...bulk.map(([operands, code]) => ({ operands, results: '', code })));
  return fitting(body, steps, top);
}

function variable(body, top) {
  const { choices, op, plan } = body;
  const type = top.at(-1) ?? choices.pick(plan.types);
  const other = choices.pick(plan.types);
  const global = choices.pick(plan.globals);
  const steps = [
    { operands: [type], results: type, code: [op.LOCAL_TEE, body.local(type)] },
    { operands: [other], results: '', code: [op.LOCAL_SET, body.local(other)] },
    { operands: [other], results: '', code: op.DROP },
    {
      operands: [type, type, 'i'],
      results: type,
      code: 'iIfFv'.includes(type) ? op.SELECT : [op.SELECT_TYPED, 1, valueType(type)],
    },
  ];
  if (global) {
    steps.push({ operands: [], results: global.type, code: [op.GLOBAL_GET, global.index] });
    steps.push({ operands: [global.type], results: '', code: [op.GLOBAL_SET, global.index] });
  }
  return choices.pick(steps.filter((step) => top.endsWith(step.results)));
}

/** A type for a block that gives some of `top`, and its encoding. */
function blockType(body, top) {
  const { choices, plan } = body;
  const many = plan.has('MULTI_VALUE');
  const results = top.slice(Math.max(0, top.length - choices.below(many ? 3 : 2)));
  const params = many ? choices.some(1, () => choices.pick(plan.types)).join('') : '';
  const short = results ? valueType(results[0]) : 0x40;
  const bytes = params || results.length > 1 ? signed(plan.typeOf({ params, results })) : short;
  return { params, results, bytes };
}

function block(body, top, size) {
  const { choices, op } = body;
  const { params, results, bytes } = blockType(body, top);
  const arm = (label = results) => body.inside(label, params, results, size);
  const step = (code, condition = '') => ({
    operands: params + condition,
    results,
    code: [code, op.END],
  });
  return choices.pick([
    () => step([op.BLOCK, bytes, arm()]),
    () => step([op.IF, bytes, arm(), op.ELSE, arm()], 'i'),
    () => step([op.LOOP, bytes, body.burnFuel(), arm(params)]),
  ])();
}

function branch(body, top) {
  const { choices, labels, op } = body;
  const depth = choices.below(labels.length);
  const label = labels[depth];
  const alike = labels.flatMap((other, i) => (other === label ? [i] : []));
  if (choices.below(4) < 3) {
    return (
      top.endsWith(label) && { operands: `${label}i`, results: label, code: [op.BR_IF, depth] }
    );
  }
  // What follows these is never reached, so they give whatever is wanted.
  const [operands, code] = choices.pick([
    [label, [op.BR, depth]],
    [`${label}i`, [op.BR_TABLE, vector(choices.some(3, () => choices.pick(alike))), depth]],
    [body.results, op.RETURN],
  ]);
  return { operands, results: top.slice(-1), code };
}

function call(body, top) {
  const { choices, op, plan } = body;
  const isTail = plan.has('TAIL_CALLS') && choices.oneIn(10);
  const callees = choices.oneIn(20) ? plan.functions : body.withoutRecursion(plan.functions);
  const callee = isTail
    ? choices.pick(callees.filter(({ results }) => results === body.results))
    : fitting(body, callees, top);
  if (!callee) return undefined;
  const prefix = isTail ? 'RETURN_' : '';
  const type = unsigned(plan.typeOf(callee));
  const ways = [[[], [op[`${prefix}CALL`], unsigned(callee.index)]]];
  const slot = plan.slots.indexOf(callee);
  if (slot >= 0) {
    const index = plan.firstSlot + (choices.oneIn(30) ? 99 : slot);
    ways.push([[{ then: body.integer('i', index) }], [op[`${prefix}CALL_INDIRECT`], type, 0]]);
  }
  if (plan.has('FUNCTION_REFERENCES') && plan.referable.includes(callee)) {
    ways.push([[{ then: [op.REF_FUNC, unsigned(callee.index)] }], [op[`${prefix}CALL_REF`], type]]);
  }
  const [target, code] = choices.pick(ways);
  return {
    operands: [...callee.params, ...target],
    results: isTail ? top.slice(-1) : callee.results,
    code,
  };
}

/** Table 1 is the one that changes. */
function reference(body, top) {
  const { choices, op, plan } = body;
  const callee = choices.pick(body.withoutRecursion(plan.referable));
  if (!plan.has('REFERENCE_TYPES') || !callee) return undefined;
  const small = body.masked('i', 1);
  const type = unsigned(plan.typeOf(callee));
  const referTo = [op.REF_FUNC, unsigned(callee.index)];
  const callSlot = [body.integer('i', 3), referTo, op.TABLE_SET, 1, body.integer('i', 3)];
  const steps = [
    [[], 'r', referTo],
    [[small], 'r', [op.TABLE_GET, 1]],
    [[small, 'r'], '', [op.TABLE_SET, 1]],
    [['r', small], 'i', [op.TABLE_GROW, 1]],
    [[], 'i', [op.TABLE_SIZE, 1]],
    [[small, 'r', small], '', [op.TABLE_FILL, 1]],
    [[small, small, small], '', [op.TABLE_COPY, 1, 1]],
    [[small, body.masked('i', 0), small], '', [op.TABLE_INIT, 0, 1]],
    [[choices.pick('er')], 'i', op.REF_IS_NULL],
    [[...callee.params], callee.results, [callSlot, op.CALL_INDIRECT, type, 1]],
  ];
  return fitting(
    body,
    steps.map(([operands, results, code]) => ({ operands, results, code })),
    top,
  );
}

function exception(body, top, size) {
  const { choices, op, plan } = body;
  const tag = choices.pick(plan.tags);
  if (!tag) return undefined;
  if (choices.oneIn(4))
    return { operands: tag.params, results: top.slice(-1), code: [op.THROW, tag.index] };
  const { params, results, bytes } = blockType(body, top);
  if (plan.has('LEGACY_EXCEPTIONS')) {
    const arm = (given) => body.inside(results, given, results, size);
    const ending = choices.pick([
      () => [op.CATCH, tag.index, arm(tag.params), op.CATCH_ALL, arm(''), op.END],
      () => [op.CATCH_ALL, arm(''), op.RETHROW, 0, op.END],
      () => [op.DELEGATE, 0],
    ]);
    return { operands: params, results, code: [op.TRY, bytes, arm(params), ending()] };
  }
  // block { block { try_table { ... } br 1 } handler }
  const [caught, clause, isRethrown] = choices.pick([
    [0x40, [2, 0]],
    [signed(plan.typeOf({ params: '', results: tag.params })), [0, tag.index, 0]],
    [0x69, [3, 0], true],
  ]);
  const outer = results ? signed(plan.typeOf({ params: '', results })) : 0x40;
  const labels = body.labels;
  body.labels = [];
  const tried = body.inside(results, '', results, size);
  body.labels = labels;
  const given = clause[0] === 0 ? tag.params : '';
  const handler = isRethrown ? op.THROW_REF : body.inside(results, given, results, size);
  const attempt = [op.TRY_TABLE, outer, 1, clause, tried, op.END, op.BR, 1];
  return {
    operands: '',
    results,
    code: [op.BLOCK, outer, op.BLOCK, caught, attempt, op.END, handler, op.END],
  };
}

/** The struct has an i32 and an f64; the array has i16. */
function managed(body, top) {
  const { op, plan } = body;
  if (!plan.has('GC')) return undefined;
  const fresh = (code) => ({ type: 'i', then: code });
  const struct = fresh([body.constant('F'), op.STRUCT_NEW, STRUCT_TYPE]);
  const array = fresh([body.integer('i', 4), op.ARRAY_NEW, ARRAY_TYPE]);
  const index = body.masked('i', 3);
  const cast = [op.BR_ON_CAST, 3, 0, STRUCT_TYPE, STRUCT_TYPE];
  const steps = [
    ['iF', 's', [op.STRUCT_NEW, STRUCT_TYPE]],
    [[struct], 'F', [op.STRUCT_GET, STRUCT_TYPE, 1]],
    [[struct, 'i'], '', [op.STRUCT_SET, STRUCT_TYPE, 0]],
    ['ii', 'y', [op.ARRAY_NEW_FIXED, ARRAY_TYPE, 2]],
    [[array, index], 'i', [op.ARRAY_GET_S, ARRAY_TYPE]],
    [[array, index, 'i'], '', [op.ARRAY_SET, ARRAY_TYPE]],
    [[array], 'i', op.ARRAY_LEN],
    ['s', 'i', [op.REF_TEST, STRUCT_TYPE]],
    ['s', 's', [op.REF_CAST_NULL, STRUCT_TYPE]],
    ['s', 's', [op.BLOCK, signed(plan.typeOf({ params: 's', results: 's' })), cast, op.END]],
    ['sy', 'i', op.REF_EQ],
    ['i', 'i', [op.REF_I31, op.I31_GET_U]],
  ];
  return fitting(
    body,
    steps.map(([operands, results, code]) => ({ operands, results, code })),
    top,
  );
}

/** A block that is usually freed. */
function allocation(body) {
  const { choices, op, plan } = body;
  if (!plan.allocator) return undefined;
  const { malloc, free } = plan.allocator;
  const ending = choices.oneIn(3) ? op.DROP : [op.CALL, unsigned(free.index)];
  const size = body.masked(malloc.params, 63);
  return { operands: [size], results: '', code: [op.CALL, unsigned(malloc.index), ending] };
}

const WEIGHTS = [
  [arithmetic, 6],
  [variable, 4],
  [access, 5],
  [call, 3],
  [block, 2],
  [branch, 1],
  [wholeMemory, 1],
  [reference, 1],
  [exception, 1],
  [managed, 1],
  [allocation, 1],
];

export const RULES = WEIGHTS.flatMap(([rule, weight]) => Array(weight).fill(rule));
