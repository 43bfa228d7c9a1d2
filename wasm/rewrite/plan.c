// Takes down what passes want added to a module and changed in it.
#include "wasm/rewrite/plan.h"

struct rewrite *rewrite_new(const struct wasm_module *module)
{
    struct rewrite *rewrite = memory_new(1, sizeof *rewrite);
    rewrite->module = module;
    for (uint32_t i = 0; i < module->functions.count; i++)
        vec_push(&rewrite->slots, (struct slot){module->functions.items[i].type, i});
    return rewrite;
}

void rewrite_free(struct rewrite *rewrite)
{
    for (size_t i = 0; i < rewrite->visitors.count; i++)
        if (rewrite->visitors.items[i].release)
            rewrite->visitors.items[i].release(rewrite->visitors.items[i].context);
    for (size_t i = 0; i < rewrite->slots.count; i++)
        if (rewrite->slots.items[i].prologue)
            buffer_free(rewrite->slots.items[i].prologue);
    for (size_t i = 0; i < rewrite->written.count; i++) {
        buffer_free(&rewrite->written.items[i]->code);
        vec_free(&rewrite->written.items[i]->locals);
    }
    for (size_t i = 0; i < WASM_SECTION_COUNT; i++)
        buffer_free(&rewrite->added[i].entries);
    for (size_t i = 0; i < rewrite->notes.count; i++)
        buffer_free(&rewrite->notes.items[i]->contents);
    for (size_t i = 0; i < USE_COUNT; i++)
        map_free(&rewrite->redirects[i]);
    vec_free(&rewrite->types);
    vec_free(&rewrite->slots);
    vec_free(&rewrite->written);
    vec_free(&rewrite->tables);
    vec_free(&rewrite->memories);
    vec_free(&rewrite->notes);
    vec_free(&rewrite->hooks);
    vec_free(&rewrite->visitors);
    buffer_free(&rewrite->edited);
    buffer_free(&rewrite->hints.entries);
    arena_free(&rewrite->arena);
    free(rewrite);
}

const struct wasm_module *rewrite_module(const struct rewrite *rewrite)
{
    return rewrite->module;
}

// The module's own types are never reused: one in a recursive group is equal to no other.
uint32_t rewrite_add_type(struct rewrite *rewrite, const struct wasm_type *type)
{
    struct wasm_type copy = *type;
    copy.form = WASM_FORM_FUNCTION;
    size_t at = 0;
    while (at < rewrite->types.count && !wasm_same_signature(&rewrite->types.items[at], &copy))
        at++;
    if (at == rewrite->types.count) {
        struct arena *arena = &rewrite->arena;
        copy.params = arena_copy(arena, copy.params, copy.param_count, sizeof *copy.params);
        copy.results = arena_copy(arena, copy.results, copy.result_count, sizeof *copy.results);
        vec_push(&rewrite->types, copy);
        emit_function_type(plan_entry(rewrite, SECTION_TYPE), &copy);
    }
    return (uint32_t)(rewrite->module->types.count + at);
}

uint32_t rewrite_add_signature(struct rewrite *rewrite, const char *signature)
{
    uint32_t length = (uint32_t)strlen(signature);
    uint32_t colon = (uint32_t)strcspn(signature, ":");
    uint32_t *types = memory_new(length + 1, sizeof *types);
    for (uint32_t i = 0; i < length; i++)
        types[i] = wasm_type_of_letter(signature[i], WASM_I32);
    uint32_t results = colon < length ? length - colon - 1 : 0;
    uint32_t index = rewrite_add_type(
        rewrite, &(struct wasm_type){WASM_FORM_FUNCTION, colon, results, types, types + colon + 1});
    free(types);
    return index;
}

uint32_t rewrite_add_table(struct rewrite *rewrite, uint32_t type, struct wasm_limits limits)
{
    vec_push(&rewrite->tables, (struct wasm_table){type, limits});
    return (uint32_t)(rewrite->module->tables.count + rewrite->tables.count - 1);
}

void rewrite_limit_memory(struct rewrite *rewrite, uint32_t memory, uint64_t maximum)
{
    for (size_t i = rewrite->memories.count; i < rewrite->module->memories.count; i++)
        vec_push(&rewrite->memories, rewrite->module->memories.items[i]);
    rewrite->memories.items[memory].maximum = maximum;
    rewrite->memories.items[memory].has_maximum = true;
}

uint32_t rewrite_add_memory(struct rewrite *rewrite, struct wasm_limits limits)
{
    emit_limits(plan_entry(rewrite, SECTION_MEMORY), &limits);
    return (uint32_t)rewrite->module->memories.count + rewrite->added[SECTION_MEMORY].count - 1;
}

uint32_t rewrite_add_global(struct rewrite *rewrite, uint32_t type, int64_t initial)
{
    struct buffer *entry = plan_entry(rewrite, SECTION_GLOBAL);
    emit_value_type(entry, type);
    buffer_byte(entry, true);
    if (type == WASM_I32 || type == WASM_I64)
        emit_integer(entry, type, initial);
    else
        emit_zero(entry, type);
    emit_op(entry, OP_END);
    return (uint32_t)rewrite->module->globals.count + rewrite->added[SECTION_GLOBAL].count - 1;
}

void rewrite_fill_table(struct rewrite *rewrite, uint32_t table, const uint32_t *functions,
                        uint32_t count)
{
    emit_element_segment(plan_entry(rewrite, SECTION_ELEMENT), table, functions, count);
}

void rewrite_export(struct rewrite *rewrite, const char *name, enum wasm_kind kind, uint32_t index)
{
    struct buffer *entry = plan_entry(rewrite, SECTION_EXPORT);
    buffer_uleb(entry, strlen(REWRITE_PREFIX) + strlen(name));
    buffer_text(entry, REWRITE_PREFIX);
    buffer_text(entry, name);
    buffer_byte(entry, (uint8_t)kind);
    buffer_uleb(entry, index);
}

struct buffer *rewrite_add_note(struct rewrite *rewrite, const char *name)
{
    struct note *note = arena_new(&rewrite->arena, 1, sizeof *note);
    note->name = arena_format(&rewrite->arena, REWRITE_PREFIX "%s", name);
    vec_push(&rewrite->notes, note);
    return &note->contents;
}

static struct rewrite_function *new_function(struct rewrite *rewrite, uint32_t index, uint32_t type)
{
    struct rewrite_function *function = arena_new(&rewrite->arena, 1, sizeof *function);
    function->index = index;
    function->type = type;
    function->param_count = plan_type(rewrite, type)->param_count;
    vec_push(&rewrite->written, function);
    return function;
}

static uint32_t add_slot(struct rewrite *rewrite, struct slot slot)
{
    buffer_uleb(plan_entry(rewrite, SECTION_FUNCTION), slot.type);
    vec_push(&rewrite->slots, slot);
    return (uint32_t)rewrite->slots.count - 1;
}

struct rewrite_function *rewrite_add_function(struct rewrite *rewrite, uint32_t type)
{
    struct rewrite_function *function = new_function(rewrite, (uint32_t)rewrite->slots.count, type);
    add_slot(rewrite, (struct slot){type, NO_INDEX, function});
    return function;
}

uint32_t rewrite_add_local(struct rewrite_function *function, uint32_t type)
{
    vec_push(&function->locals, type);
    return function->param_count + (uint32_t)function->locals.count - 1;
}

struct rewrite_function *rewrite_wrap(struct rewrite *rewrite, uint32_t function, uint32_t *inner)
{
    struct slot moved = rewrite->slots.items[function];
    *inner = add_slot(rewrite, (struct slot){moved.type, moved.original, moved.written});
    struct slot *slot = &rewrite->slots.items[function];
    slot->original = NO_INDEX;
    slot->written = new_function(rewrite, function, moved.type);
    return slot->written;
}

struct buffer *rewrite_prologue(struct rewrite *rewrite, uint32_t function)
{
    struct slot *slot = &rewrite->slots.items[function];
    if (!slot->prologue)
        slot->prologue = arena_new(&rewrite->arena, 1, sizeof *slot->prologue);
    return slot->prologue;
}

void rewrite_defer_start(struct rewrite *rewrite)
{
    rewrite->defers_start = true;
}

void rewrite_redirect(struct rewrite *rewrite, uint32_t from, uint32_t to, unsigned uses)
{
    for (unsigned bit = 0; bit < USE_COUNT; bit++)
        if (uses >> bit & 1)
            map_set(&rewrite->redirects[bit], from, to);
    // ref.func may name only a function that something outside the code declares.
    if (uses & REWRITE_REFERENCES)
        emit_element_segment(plan_entry(rewrite, SECTION_ELEMENT), NO_INDEX, &to, 1);
}

uint32_t rewrite_target(const struct rewrite *rewrite, uint32_t function, enum rewrite_use use)
{
    const struct map *redirects = plan_redirects(rewrite, use);
    uint32_t target = redirects->count ? map_get(redirects, function) : NO_INDEX;
    return target == NO_INDEX ? function : target;
}

void rewrite_visit(struct rewrite *rewrite, const struct rewrite_visitor *visitor)
{
    vec_push(&rewrite->visitors, *visitor);
}
