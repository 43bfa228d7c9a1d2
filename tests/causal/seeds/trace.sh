#!/bin/sh
exec node "$(dirname "$0")/write.mjs" trace "$1"
