#!/bin/sh
# Writes modules with DWARF 4 and 5 into the folder "$1".
set -eu
for version in 4 5; do
    clang --target=wasm32 -nostdlib -O1 -gdwarf-$version -Wl,--no-entry,--export-all,--allow-undefined \
        "$(dirname "$0")/../fixtures/shapes.cpp" -o "$1/dwarf$version.wasm"
done
