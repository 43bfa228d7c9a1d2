#!/bin/sh
# Writes generated modules into the folder "$1".
exec "$(dirname "$0")/../../seeds/wasm.sh" "$1"
