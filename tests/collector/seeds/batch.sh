#!/bin/sh
# Writes seeds for the batch fuzzer into the folder $1.
printf '\015\007\001\001\005\004done\026\002\001\002' >"$1/mark"
printf '\035\007\000\001\031\030http://u:p@h/?token=abc#' | cat "$1/mark" - >"$1/late-url"
printf '\026\000\000\011\022\003a:b\015x://u@h?jwt=1' >"$1/resource"
