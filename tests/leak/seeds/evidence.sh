#!/bin/sh
exec node "$(dirname "$0")/evidence.mjs" "$1"
