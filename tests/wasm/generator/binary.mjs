// The binary format, as nested arrays of bytes. Value types are the letters of wasm/opcodes.def,
// with e for externref, r for funcref, s for a struct and y for an array.

export const STRUCT_TYPE = 0;
export const ARRAY_TYPE = 1;
export const HEAP_TYPES = { e: 0x6f, r: 0x70, s: STRUCT_TYPE, y: ARRAY_TYPE };
const VALUE_TYPES = { i: 0x7f, I: 0x7e, f: 0x7d, F: 0x7c, v: 0x7b, e: 0x6f, r: 0x70 };

export function signed(number) {
  const value = BigInt(number);
  const low = Number(value & 127n);
  return value >= -64n && value < 64n ? [low] : [low | 128, ...signed(value >> 7n)];
}

export const unsigned = (value) =>
  value < 128 ? [value] : [(value % 128) | 128, ...unsigned(Math.floor(value / 128))];
function flatten(parts, bytes = []) {
  if (typeof parts === 'number') bytes.push(parts);
  else for (const part of parts) flatten(part, bytes);
  return bytes;
}

export const vector = (items) => [unsigned(items.length), items];
export const sized = (parts) => vector(flatten(parts));
export const name = (text) => vector([...new TextEncoder().encode(text)]);
export const valueType = (type) => VALUE_TYPES[type] ?? [0x63, HEAP_TYPES[type]];
export const valueTypes = (types) => vector([...types].map(valueType));
export const functionType = (params, results) => [0x60, valueTypes(params), valueTypes(results)];
export const section = (id, entries) => (entries.length > 0 ? [id, sized(vector(entries))] : []);

export function limits({ initial, maximum, shared, address }) {
  return [1 | (shared ? 2 : 0) | (address === 'I' ? 4 : 0), unsigned(initial), unsigned(maximum)];
}

export function moduleOf(sections) {
  return new Uint8Array(flatten([0, 0x61, 0x73, 0x6d, 1, 0, 0, 0, sections]));
}

/** Reads the text of wasm/opcodes/*.def. `op.NAME` is an opcode's bytes. */
export function parseOpcodes(text) {
  const rows = text.matchAll(/^OPCODE\((\w+), (\w+), (\w+), (\w+), (\w+), "(.*)", (\d+)\)/gm);
  const all = [...rows].map(([, name, prefix, code, immediates, feature, signature, size]) => {
    const [operands, results] = signature.split(':');
    const bytes = +prefix ? [+prefix, ...unsigned(+code)] : [+code];
    return { name, bytes, immediates, feature, operands, results, size: +size };
  });
  return { all, op: Object.fromEntries(all.map((opcode) => [opcode.name, opcode.bytes])) };
}
