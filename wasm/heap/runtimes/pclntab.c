// The layout is that of pcHeader, functab and _func in Go's runtime/symtab.go and runtime2.go.
#include "wasm/heap/runtimes/pclntab.h"

#include "wasm/code.h"

enum { MAGIC_1_18 = 0xf0, MAGIC_1_20 = 0xf1, WORD = 8, PAIR = 8 };

enum { LONGEST_NAME = 4096 };

// What follows the magic number's first byte: its rest, padding, and the sizes of an instruction
// and of a pointer.
static const uint8_t HEADER[] = {0xff, 0xff, 0xff, 0, 0, 1, WORD};

static bool read_header(struct pclntab *table, uint32_t address)
{
    struct cursor header = image_at(&table->image, address);
    uint8_t magic = cursor_byte(&header);
    cursor_bytes(&header, sizeof HEADER);
    uint64_t count = cursor_fixed(&header, WORD);
    cursor_bytes(&header, (uint64_t)2 * WORD); // the number of files, and the start of the code
    table->names = address + cursor_fixed(&header, WORD);
    table->units = address + cursor_fixed(&header, WORD);
    table->files = address + cursor_fixed(&header, WORD);
    table->by_pc = address + cursor_fixed(&header, WORD);
    table->functions = address + cursor_fixed(&header, WORD);
    if (header.failed || (magic != MAGIC_1_18 && magic != MAGIC_1_20) || count < 2 ||
        count > table->image.size / PAIR)
        return false;
    table->count = (uint32_t)count;
    table->header = address;
    table->is_before_1_20 = magic == MAGIC_1_18;
    // An entry is a PC in older releases and a slot in newer ones, under the same magic number.
    uint32_t second = image_word(&table->image, table->functions + PAIR);
    table->shift = second >> PLACE_BITS ? PLACE_BITS : 0;
    // A function's description starts with its entry again.
    uint32_t description = image_word(&table->image, table->functions + PAIR + 4);
    return second > 0 && image_word(&table->image, table->functions + description) == second;
}

bool pclntab_read(struct pclntab *table, const struct wasm_module *module)
{
    *table = (struct pclntab){module, image_of(module)};
    struct bytes header = {HEADER, sizeof HEADER};
    for (uint32_t at = 0; (at = image_find(&table->image, at + 1, header)) != NO_INDEX;) {
        if (read_header(table, at - 1))
            return true;
    }
    pclntab_free(table);
    return false;
}

void pclntab_free(struct pclntab *table)
{
    image_free(&table->image);
}

uint64_t pclntab_description(const struct pclntab *table, uint32_t number)
{
    return table->functions +
           image_word(&table->image, table->functions + (uint64_t)number * PAIR + 4);
}

uint32_t pclntab_slot(const struct pclntab *table, uint32_t number)
{
    return image_word(&table->image, pclntab_description(table, number)) >> table->shift;
}

struct bytes pclntab_text(const struct pclntab *table, uint64_t address)
{
    struct cursor text = image_at(&table->image, address);
    const uint8_t *end = memchr(text.at, 0, MIN_OF(cursor_left(&text), LONGEST_NAME));
    return cursor_bytes(&text, end ? (size_t)(end - text.at) : 0);
}

struct bytes pclntab_name(const struct pclntab *table, uint32_t number)
{
    uint32_t offset = image_word(&table->image, pclntab_description(table, number) + 4);
    return pclntab_text(table, table->names + offset);
}

// It takes the place to resume at, which is 0 in a new call, and tells whether the stack unwinds.
static bool has_go_type(const struct wasm_module *module, uint32_t function)
{
    if (function < module->imported[WASM_FUNCTION] || function >= module->functions.count)
        return false;
    const struct wasm_type *type = wasm_function_type(module, function);
    return type->param_count == 1 && type->params[0] == WASM_I32 && type->result_count == 1 &&
           type->results[0] == WASM_I32;
}

// A function stores return addresses that hold its own slot.
static bool knows_slot(const struct wasm_module *module, uint32_t function, uint32_t slot)
{
    struct wasm_code code = wasm_code_of(module, function);
    for (struct wasm_instruction instruction; wasm_next(&code, &instruction);) {
        if (instruction.opcode == OP_I64_CONST && (uint64_t)instruction.value >> PLACE_BITS == slot)
            return true;
    }
    return false;
}

uint32_t pclntab_function(const struct pclntab *table, uint32_t number, uint32_t argument_bytes)
{
    uint64_t description = pclntab_description(table, number);
    uint32_t slot = pclntab_slot(table, number);
    uint32_t function = function_in_slot(table->module, slot);
    bool fits = (argument_bytes == NO_INDEX ||
                 image_word(&table->image, description + 8) == argument_bytes) &&
                has_go_type(table->module, function) && knows_slot(table->module, function, slot);
    return fits ? function : NO_INDEX;
}

uint32_t pclntab_find(const struct pclntab *table, const char *name, uint32_t argument_bytes)
{
    for (uint32_t number = 0; number < table->count; number++) {
        if (bytes_are(pclntab_name(table, number), name))
            return pclntab_function(table, number, argument_bytes);
    }
    return NO_INDEX;
}
