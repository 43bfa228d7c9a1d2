#!/bin/sh
# Writes modules with DWARF 4 and 5 into the folder "$1".
set -eu
# Linking is a step of its own, since with -O1 clang would run any wasm-opt that is on PATH.
for version in 4 5; do
    clang --target=wasm32 -O1 -gdwarf-$version -c "$(dirname "$0")/../fixtures/shapes.cpp" -o "$1/shapes.o"
    clang --target=wasm32 -nostdlib -Wl,--no-entry,--export-all,--allow-undefined "$1/shapes.o" \
        -o "$1/dwarf$version.wasm"
done
rm "$1/shapes.o"
