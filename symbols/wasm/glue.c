// Reads assignments such as `Module._sqlite3_step = wasmExports.S`.
//
// Any script has assignments of that shape, so they are believed only from an object of which most
// of the module's exports are taken.
#include "symbols/wasm/glue.h"

#include "base/hash.h"

enum { MAX_MINIFIED_SIZE = 3, LEAST_EXPORTS = 3 };

struct binding {
    uint64_t holder; // the hash of "wasmExports"
    uint32_t export; // NO_INDEX if the module has none of that name
    struct bytes name;
    bool is_c_name; // it had the underscore that Emscripten gives those
};

typedef VEC(struct binding) bindings;

static size_t count_functions(const struct wasm_module *module, size_t longest_name)
{
    size_t count = 0;
    for (size_t i = 0; i < module->exports.count; i++)
        count += module->exports.items[i].kind == WASM_FUNCTION &&
                 module->exports.items[i].name.size <= longest_name;
    return count;
}

bool has_minified_exports(const struct wasm_module *module)
{
    size_t minified = count_functions(module, MAX_MINIFIED_SIZE);
    return minified >= LEAST_EXPORTS && minified * 2 > count_functions(module, SIZE_MAX);
}

// The name in `["name"]` from this token on; empty if that is not there.
static struct bytes quoted_member(const struct tokens *script, uint32_t at)
{
    if (token_kind(script, at) != '[' || token_kind(script, at + 1) != TOKEN_LITERAL ||
        token_kind(script, at + 2) != ']' || script->list.items[at + 1].size < 3)
        return (struct bytes){0};
    const struct token *literal = &script->list.items[at + 1];
    return (struct bytes){script->text.data + literal->offset + 1, literal->size - 2U};
}

// Takes `.name` or `["name"]`.
static struct bytes take_member(const struct tokens *script, uint32_t *at)
{
    bool dotted = token_kind(script, *at) == '.';
    struct bytes name = dotted ? token_word(script, *at + 1) : quoted_member(script, *at);
    if (name.size)
        *at += dotted ? 2 : 3;
    return name;
}

static void add_binding(bindings *found, const struct tokens *script, uint32_t equals,
                        const struct map *export_by_name)
{
    struct bytes holder = {0};
    struct bytes key = token_word(script, equals + 1);
    uint32_t at = equals + 2;
    for (struct bytes next; key.size && (next = take_member(script, &at)).size; key = next)
        holder = key;
    if (!holder.size || key.size > MAX_MINIFIED_SIZE || token_kind(script, at) == '(' ||
        token_kind(script, at) == '=')
        return;

    struct bytes name = token_word(script, equals - 1);
    if (!name.size)
        name = quoted_member(script, equals - 3);
    struct binding binding = {hash_bytes(holder), map_get(export_by_name, hash_bytes(key))};
    if (name.size > MAX_MINIFIED_SIZE) {
        binding.is_c_name = name.data[0] == '_';
        binding.name = (struct bytes){name.data + binding.is_c_name, name.size - binding.is_c_name};
    }
    vec_push(found, binding);
}

// The holder of the most exports, and how many those are.
static uint64_t likeliest_holder(const bindings *found, size_t *export_count)
{
    struct map seen = {0};
    struct map counts = {0};
    uint64_t best = 0;
    *export_count = 0;
    for (uint32_t i = 0; i < found->count; i++) {
        struct binding binding = found->items[i];
        if (binding.export == NO_INDEX ||
            map_get_or_set(&seen, hash_combine(binding.holder, binding.export), i) != i)
            continue;
        uint32_t count = map_get_or_set(&counts, binding.holder, 0) + 1;
        map_set(&counts, binding.holder, count);
        if (count > *export_count) {
            *export_count = count;
            best = binding.holder;
        }
    }
    map_free(&seen);
    map_free(&counts);
    return best;
}

// All glue uses the same short names, but that of another module takes some that this one lacks.
static bool fits(const bindings *found, uint64_t holder)
{
    for (size_t i = 0; i < found->count; i++)
        if (found->items[i].holder == holder && found->items[i].export == NO_INDEX &&
            found->items[i].is_c_name)
            return false;
    return true;
}

struct bytes *glue_export_names(const struct tokens *script, const struct wasm_module *module)
{
    struct map export_by_name = {0};
    for (uint32_t i = 0; i < module->exports.count; i++)
        map_set(&export_by_name, hash_bytes(module->exports.items[i].name), i);
    bindings found = {0};
    for (uint32_t at = 0; at < script->list.count; at++)
        if (token_kind(script, at) == '=')
            add_binding(&found, script, at, &export_by_name);

    size_t count;
    uint64_t holder = likeliest_holder(&found, &count);
    bool is_glue = count >= LEAST_EXPORTS && count * 4 > count_functions(module, SIZE_MAX) * 3 &&
                   fits(&found, holder);
    struct bytes *names = is_glue ? memory_new(module->exports.count, sizeof *names) : NULL;
    for (size_t i = 0; names && i < found.count; i++) {
        struct binding binding = found.items[i];
        if (binding.holder == holder && binding.export != NO_INDEX && binding.name.size)
            names[binding.export] = binding.name;
    }
    vec_free(&found);
    map_free(&export_by_name);
    return names;
}
