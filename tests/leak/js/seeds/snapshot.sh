#!/bin/sh
# Writes seeds for the snapshot fuzzer into the folder "$1".
exec node "$(dirname "$0")/snapshot.mjs" "$1"
