// Finds the opcodes that this engine accepts and the rewriter's table lacks.
import {
  functionType,
  moduleOf,
  parseOpcodes,
  section,
  sized,
  unsigned,
} from '../generator/binary.mjs';

const PREFIXES = [0xfb, 0xfc, 0xfd, 0xfe];

/** After `unreachable` any operands will do, and a zero is both an immediate and `unreachable`. */
function isAccepted(opcode) {
  return [0, 1, 2, 3, 4, 0x40, 0x70].some((immediate) =>
    WebAssembly.validate(
      moduleOf([
        section(1, [functionType('', '')]),
        section(3, [0]),
        section(4, [[0x70, 0, 0]]),
        section(5, [[0, 0]]),
        section(10, [sized([0, 0, opcode, immediate, Array(20).fill(0), 0x0b])]),
      ]),
    ),
  );
}

export default async function compare() {
  const { all } = parseOpcodes(await (await fetch('/opcodes.def')).text());
  const known = new Set(all.map(({ bytes }) => `${bytes}`));
  const codes = [...Array(512).keys()];
  const candidates = [
    ...codes.slice(0, PREFIXES[0]).map((code) => [code]),
    ...PREFIXES.flatMap((prefix) => codes.map((code) => [prefix, ...unsigned(code)])),
  ];
  const accepted = candidates.filter(isAccepted);
  return {
    accepted: accepted.length,
    unknown: accepted.filter((opcode) => !known.has(`${opcode}`)),
  };
}
