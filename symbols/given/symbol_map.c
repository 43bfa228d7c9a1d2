// Reads a symbol map, and compares it with the names that a stripped module still has.
#include "symbols/given/symbol_map.h"

#include <ctype.h>

#include "base/names.h"

// An import or export of this length or less may be minified.
enum { MAX_MINIFIED_SIZE = 3 };

// Binaryen writes a space, a bracket or a comma as a backslash and two hex digits.
static struct bytes unescaped(const char *name, size_t size, struct arena *arena)
{
    uint8_t *text = arena_new(arena, size + 1, 1);
    size_t count = 0;
    for (size_t i = 0; i < size; i++) {
        bool is_escape = name[i] == '\\' && i + 2 < size && isxdigit((uint8_t)name[i + 1]) &&
                         isxdigit((uint8_t)name[i + 2]);
        text[count++] = is_escape
                            ? (uint8_t)strtoul((char[]){name[i + 1], name[i + 2], 0}, NULL, 16)
                            : (uint8_t)name[i];
        i += is_escape ? 2 : 0;
    }
    return (struct bytes){text, count};
}

static bool read_names(struct bytes *names, size_t count, const char *text, struct arena *arena,
                       struct error *error)
{
    size_t listed = 0;
    for (unsigned line = 1; *text; line++) {
        size_t size = strcspn(text, "\n");
        size_t digits = strspn(text, "0123456789");
        if (size && (!digits || digits > 9 || text[digits] != ':'))
            return fail(error, "line %u is not of the form INDEX:NAME", line);
        size_t index = size ? strtoul(text, NULL, 10) : 0;
        if (size && index < count)
            names[index] = unescaped(text + digits + 1, size - digits - 1, arena);
        listed = size ? MAX_OF(listed, index + 1) : listed;
        text += size + (text[size] == '\n');
    }
    return listed == count ||
           fail(error, "it is from another build: it lists %zu functions, and the module has %zu",
                listed, count);
}

struct comparison {
    const struct bytes *names;
    struct names listed;
    size_t agreeing;
    size_t differing;
    struct bytes moved; // a name that the map gives to another function
};

// The function that is exported as "malloc" may be "dlmalloc", and one of two that are alike stands
// for both. But no other function has its name, unless this one only wraps that.
static void compare(struct comparison *comparison, uint32_t function, struct bytes name)
{
    struct bytes listed = comparison->names[function];
    if (name.size <= MAX_MINIFIED_SIZE)
        return;
    bool agrees = false;
    for (size_t at = 0; !agrees && at + name.size <= listed.size; at++)
        agrees = memcmp(listed.data + at, name.data, name.size) == 0;
    comparison->agreeing += agrees;
    comparison->differing += !agrees;
    if (!agrees && names_find(&comparison->listed, name) != NO_INDEX)
        comparison->moved = name;
}

// An optimiser may drop a function's parameters, but adds no result; and one that allocates is
// called for its result. These are in nearly every module, and move when it changes.
static bool has_wrong_type(struct bytes name, const struct wasm_type *type)
{
    static const char *const GIVING[] = {"malloc",
                                         "dlmalloc",
                                         "emmalloc_malloc",
                                         "calloc",
                                         "dlcalloc",
                                         "sbrk",
                                         "operator new(unsigned long)"};
    static const char *const TAKING[] = {"free", "dlfree", "emmalloc_free",
                                         "operator delete(void*)"};
    for (size_t i = 0; i < LENGTH_OF(GIVING); i++)
        if (bytes_are(name, GIVING[i]))
            return type->result_count != 1;
    for (size_t i = 0; i < LENGTH_OF(TAKING); i++)
        if (bytes_are(name, TAKING[i]))
            return type->result_count != 0;
    return false;
}

bool symbol_map_read(struct symbol_map *map, const char *text, const struct wasm_symbols *module,
                     struct arena *arena, struct error *error)
{
    const struct wasm_module *code = &module->module;
    struct bytes *names = arena_new(arena, code->functions.count + 1, sizeof *names);
    if (!read_names(names, code->functions.count, text, arena, error))
        return false;
    struct comparison comparison = {names};
    for (uint32_t i = 0; i < code->functions.count; i++) {
        names_intern(&comparison.listed, names[i].data ? names[i] : bytes_of(""));
        if (has_wrong_type(names[i], wasm_function_type(code, i)))
            comparison.moved = names[i];
    }
    for (size_t i = 0; i < code->imports.count; i++)
        if (code->imports.items[i].kind == WASM_FUNCTION)
            compare(&comparison, code->imports.items[i].index, code->imports.items[i].name);
    for (size_t i = 0; i < code->exports.count; i++)
        if (code->exports.items[i].kind == WASM_FUNCTION)
            compare(&comparison, code->exports.items[i].index, wasm_symbols_export_name(module, i));
    names_free(&comparison.listed);

    *map = (struct symbol_map){names, comparison.agreeing};
    if (comparison.moved.size)
        return fail(error, "it is from another build: it has %.*s at another index",
                    (int)MIN_OF(comparison.moved.size, 100), (const char *)comparison.moved.data);
    return comparison.differing <= comparison.agreeing ||
           fail(error, "it is from another build: its names are not those of the module's exports");
}
