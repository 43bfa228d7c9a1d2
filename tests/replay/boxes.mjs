// A module that hands out GC objects and looks inside what it is given. wat2wasm cannot write it.
import { functionType, moduleOf, name, parseOpcodes } from '../wasm/generator/binary.mjs';
import { section, sized, valueType } from '../wasm/generator/binary.mjs';
import { opcodesText } from '../wasm/generator/opcodes.mjs';

const { op } = parseOpcodes(opcodesText);
const BOX = 0;
const STRUCT_OF_I32 = [0x5f, 1, valueType('i'), 0];
const ANYREF_TO_ANYREF = [0x60, 1, 0x6e, 1, 0x6e];
const argument = [op.LOCAL_GET, 0];
const opened = [argument, op.ANY_CONVERT_EXTERN];

/** `unbox` gives 0 for what is no box. */
const BODIES = {
  box: [argument, op.STRUCT_NEW, BOX, op.EXTERN_CONVERT_ANY],
  unbox: [
    [opened, op.REF_TEST, BOX, op.IF, valueType('i')],
    [opened, op.REF_CAST, BOX, op.STRUCT_GET, BOX, 0],
    [op.ELSE, op.I32_CONST, 0, op.END],
  ],
  echo: argument,
};
const exported = Object.keys(BODIES).map((key, i) => [name(key), 0, i]);
const bodies = Object.values(BODIES).map((body) => sized([0, body, op.END]));

export const BOXES = moduleOf([
  section(1, [STRUCT_OF_I32, functionType('i', 'e'), functionType('e', 'i'), ANYREF_TO_ANYREF]),
  section(3, [1, 2, 3]),
  section(7, exported),
  section(10, bodies),
]);
