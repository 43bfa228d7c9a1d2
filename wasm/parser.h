// What the files of the module parser share. A problem is sticky, like a cursor's failure.
#pragma once

#include "wasm/module.h"

struct parser {
    struct wasm_module *module;
    struct cursor cursor; // over the section being read
    char problem[96];     // "" where the cursor failed by itself
};

// Fails the cursor at `at`, unless it has failed already.
void parser_reject(struct parser *parser, const uint8_t *at, const char *format, ...)
    PRINTF_LIKE(3, 4);

// The length of a vector of `things`, each of which takes at least a byte.
uint32_t parser_count(struct parser *parser, size_t limit, const char *things);

// An index of a `thing`, below `count`.
uint32_t parser_index(struct parser *parser, size_t count, const char *thing);
struct bytes parser_name(struct parser *parser);
struct bytes parser_expression(struct parser *parser);
