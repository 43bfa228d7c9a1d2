#!/bin/sh
# Writes generated modules into the folder "$1".
set -eu
cd "$(dirname "$0")/../generator"
node --input-type=module - "$1" <<'END'
import fs from 'node:fs';
import { Choices } from './choices.mjs';
import { ALL_FEATURES, generate } from './module.mjs';
import { opcodes } from './opcodes.mjs';

for (let seed = 0; seed < 40; seed++) {
  fs.writeFileSync(`${process.argv[2]}/${seed}`, generate(new Choices(seed), opcodes, ALL_FEATURES, 12).bytes);
}
END
