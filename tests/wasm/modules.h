// Small modules for the C tests, written as string literals.
#pragma once

#include "tests/support/unit.h"
#include "wasm/module.h"

#define BYTES(literal) ((struct bytes){(const uint8_t *)(literal), sizeof(literal) - 1})

// 18 bytes that declare one function, of type [] -> [].
#define ONE_FUNCTION WASM_HEADER "\1\4\1\x60\0\0\3\2\1\0"
