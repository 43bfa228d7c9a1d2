// A module's static data as it lies in memory, with the zeros that its segments leave out.
#pragma once

#include "wasm/module.h"

// Its owner calls image_free.
struct image {
    uint32_t start; // the address of the first byte
    uint32_t size;
    uint8_t *data;
};

// Takes the segments of the first memory that have a constant address. What lies very far above the
// lowest of them is left out.
struct image image_of(const struct wasm_module *module);
void image_free(struct image *image);

// A cursor from `address` on, which has failed if that is outside the image.
struct cursor image_at(const struct image *image, uint64_t address);

// The 32 bits at `address`, or 0 if that is outside the image.
uint32_t image_word(const struct image *image, uint64_t address);

// The first address from `from` on that holds `wanted`, or NO_INDEX.
uint32_t image_find(const struct image *image, uint32_t from, struct bytes wanted);

// The same for a C string with its NUL.
uint32_t image_find_string(const struct image *image, uint32_t from, const char *text);

// The value of an expression that is one i32.const, or else NO_INDEX.
uint32_t constant_address(const struct wasm_module *module, struct bytes expression);

// The function that the module puts in a slot of its first table, or NO_INDEX.
uint32_t function_in_slot(const struct wasm_module *module, uint64_t slot);
