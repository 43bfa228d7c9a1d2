#!/bin/sh
exec node "$(dirname "$0")/write.mjs" records "$1"
