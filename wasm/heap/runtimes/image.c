// Lays out what a module's segments put in its memory and its table.
#include "wasm/heap/runtimes/image.h"

#include "wasm/code.h"

// Bounds the image of a small module whose segments lie far apart.
enum { MOST_ZEROS = 32 << 20 };

// The last segment leaves out the zeros at its end too.
enum { TRAILING_ZEROS = 8 };

uint32_t constant_address(const struct wasm_module *module, struct bytes expression)
{
    struct wasm_code code = wasm_code_of_expression(module, expression);
    struct wasm_instruction first;
    struct wasm_instruction second;
    bool is_constant = wasm_next(&code, &first) && first.opcode == OP_I32_CONST &&
                       wasm_next(&code, &second) && second.opcode == OP_END;
    return is_constant ? (uint32_t)first.value : NO_INDEX;
}

uint32_t function_in_slot(const struct wasm_module *module, uint64_t slot)
{
    uint32_t function = NO_INDEX;
    for (size_t i = 0; i < module->elements.count; i++) {
        const struct wasm_element *segment = &module->elements.items[i];
        if (segment->mode != SEGMENT_ACTIVE || segment->table != 0)
            continue;
        uint32_t first = constant_address(module, segment->offset);
        if (first != NO_INDEX && slot >= first && slot - first < segment->count)
            function = segment->functions[slot - first];
    }
    return function;
}

static uint32_t address_of(const struct wasm_module *module, const struct wasm_data *segment)
{
    bool is_placed = segment->mode == SEGMENT_ACTIVE && segment->memory == 0;
    return is_placed ? constant_address(module, segment->offset) : NO_INDEX;
}

struct image image_of(const struct wasm_module *module)
{
    uint64_t start = NO_INDEX;
    uint64_t end = 0;
    for (size_t i = 0; i < module->data.count; i++) {
        uint64_t address = address_of(module, &module->data.items[i]);
        if (address == NO_INDEX)
            continue;
        start = MIN_OF(start, address);
        end = MAX_OF(end, address + module->data.items[i].bytes.size + TRAILING_ZEROS);
    }
    if (start >= end)
        return (struct image){0};
    end = MIN_OF(MIN_OF(end, NO_INDEX), start + module->bytes.size + MOST_ZEROS);
    struct image image = {(uint32_t)start, (uint32_t)(end - start)};
    image.data = memory_new(image.size, 1);
    for (size_t i = 0; i < module->data.count; i++) {
        struct bytes bytes = module->data.items[i].bytes;
        uint64_t address = address_of(module, &module->data.items[i]);
        if (address < end && bytes.size)
            memcpy(image.data + (address - start), bytes.data, MIN_OF(bytes.size, end - address));
    }
    return image;
}

void image_free(struct image *image)
{
    free(image->data);
    *image = (struct image){0};
}

struct cursor image_at(const struct image *image, uint64_t address)
{
    struct cursor cursor = cursor_of((struct bytes){image->data, image->size});
    cursor_bytes(&cursor, address - image->start);
    return cursor;
}

uint32_t image_word(const struct image *image, uint64_t address)
{
    struct cursor cursor = image_at(image, address);
    return (uint32_t)cursor_fixed(&cursor, 4);
}

uint32_t image_find(const struct image *image, uint32_t from, struct bytes wanted)
{
    uint64_t first = MAX_OF(from, image->start) - image->start;
    for (uint64_t at = first; at + wanted.size <= image->size; at++) {
        const uint8_t *here = image->data + at;
        if (*here == wanted.data[0] && memcmp(here, wanted.data, wanted.size) == 0)
            return (uint32_t)(image->start + at);
    }
    return NO_INDEX;
}

uint32_t image_find_string(const struct image *image, uint32_t from, const char *text)
{
    return image_find(image, from, (struct bytes){(const uint8_t *)text, strlen(text) + 1});
}
