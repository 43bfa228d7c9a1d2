// The rewriter's own opcode table, for Node. Engines accept what is made from it, which proves it.
import fs from 'node:fs';
import { parseOpcodes } from './binary.mjs';

const folder = new URL('../../../wasm/opcodes/', import.meta.url);

export const opcodesText = fs
  .readdirSync(folder)
  .sort()
  .map((file) => fs.readFileSync(new URL(file, folder), 'utf8'))
  .join('');
export const opcodes = parseOpcodes(opcodesText);
