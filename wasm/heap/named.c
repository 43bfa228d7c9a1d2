// Allocators that are known by name: those with the usual names, and those that the user names.
#include "wasm/heap/named.h"

#include "wasm/code.h"

struct usual_name {
    const char *name;
    enum allocator_role role;
    const char *parameters;
};

static const struct usual_name USUAL_NAMES[] = {
    {"malloc", ROLE_MALLOC, "s"},
    {"free", ROLE_FREE, "p"},
    {"realloc", ROLE_REALLOC, "ps"},
    {"calloc", ROLE_CALLOC, "ns"},
    {"memalign", ROLE_MEMALIGN, "as"},
    {"aligned_alloc", ROLE_MEMALIGN, "as"},
    {"posix_memalign", ROLE_MEMALIGN, "ras"},
};

static const char *const USUAL_PREFIXES[] = {
    "", "_", "dl", "mi_", "emmalloc_", "emscripten_builtin_", "__libc_",
};

static const struct usual_name *usual_name_of(struct bytes name)
{
    for (size_t i = 0; i < LENGTH_OF(USUAL_PREFIXES); i++) {
        if (!bytes_start_with(name, USUAL_PREFIXES[i]) || !name.size)
            continue;
        size_t skipped = strlen(USUAL_PREFIXES[i]);
        for (size_t k = 0; k < LENGTH_OF(USUAL_NAMES); k++) {
            if (bytes_are((struct bytes){name.data + skipped, name.size - skipped},
                          USUAL_NAMES[k].name))
                return &USUAL_NAMES[k];
        }
    }
    return NULL;
}

// The one function that a body passes its work to, if the body does nothing else.
static uint32_t forwarded_to(const struct wasm_module *module,
                             const struct allocator_function *entry, char *parameters)
{
    size_t count = 0;
    uint32_t callee = NO_INDEX;
    struct wasm_code code = wasm_code_of(module, entry->index);
    for (struct wasm_instruction instruction; wasm_next(&code, &instruction);) {
        enum wasm_opcode opcode = instruction.opcode;
        bool takes_more = callee == NO_INDEX && count < ALLOCATOR_MOST_PARAMETERS;
        if (takes_more && opcode == OP_LOCAL_GET && instruction.index < strlen(entry->parameters))
            parameters[count++] = entry->parameters[instruction.index];
        else if (takes_more && (opcode == OP_I32_CONST || opcode == OP_I64_CONST))
            parameters[count++] = PARAMETER_OTHER;
        else if (callee == NO_INDEX && (opcode == OP_CALL || opcode == OP_RETURN_CALL))
            callee = instruction.index;
        else if (opcode != OP_END)
            return NO_INDEX;
    }
    parameters[count] = '\0';
    for (const char *letter = entry->parameters; *letter; letter++) {
        if (!strchr(parameters, *letter))
            return NO_INDEX;
    }
    return callee;
}

// Code inside the module may call what an export only forwards to.
static void add_workers(const struct wasm_module *module, struct allocator *allocator)
{
    for (size_t i = 0; i < allocator->functions.count; i++) {
        char parameters[ALLOCATOR_MOST_PARAMETERS + 1];
        struct allocator_function *entry = &allocator->functions.items[i];
        uint32_t worker = forwarded_to(module, entry, parameters);
        if (worker != entry->index && allocator_fits(module, worker, entry->role, parameters)) {
            entry->forwards = true;
            allocator_add(allocator, worker, entry->role, parameters, false);
        }
    }
}

static void add_if_usual(const struct wasm_module *module, struct allocator *allocator,
                         struct bytes name, uint32_t function)
{
    const struct usual_name *usual = usual_name_of(name);
    if (usual && allocator_fits(module, function, usual->role, usual->parameters))
        allocator_add(allocator, function, usual->role, usual->parameters, false);
}

void allocator_add_usual(const struct wasm_module *module, struct allocator *allocator)
{
    for (size_t i = 0; i < module->exports.count; i++) {
        const struct wasm_export *export = &module->exports.items[i];
        if (export->kind == WASM_FUNCTION)
            add_if_usual(module, allocator, export->name, export->index);
    }
    for (uint32_t function = 0; function < module->functions.count; function++)
        add_if_usual(module, allocator, module->functions.items[function].name, function);
    add_workers(module, allocator);
    if (!allocator_has(allocator, ROLE_MALLOC) || !allocator_has(allocator, ROLE_FREE))
        allocator->functions.count = 0;
}

// Takes the text up to `separator`, and that too.
static struct bytes take_until(struct cursor *text, char separator)
{
    size_t size = 0;
    while (size < cursor_left(text) && text->at[size] != (uint8_t)separator)
        size++;
    struct bytes part = cursor_bytes(text, size);
    cursor_bytes(text, cursor_left(text) > 0);
    return part;
}

static char parameter_letter(struct bytes word)
{
    while (word.size && word.data[0] == ' ')
        word = (struct bytes){word.data + 1, word.size - 1};
    return allocator_parameter_letter(word);
}

static bool read_parameters(struct cursor list, struct allocator_function *entry,
                            struct error *error)
{
    for (size_t count = 0; cursor_left(&list); count++) {
        struct bytes word = take_until(&list, ',');
        if (count == ALLOCATOR_MOST_PARAMETERS)
            return fail(error, "more than %d parameters", ALLOCATOR_MOST_PARAMETERS);
        entry->parameters[count] = parameter_letter(word);
        if (!entry->parameters[count])
            return fail(error, "\"%.*s\" is none of size, count, pointer, old, align, result and _",
                        (int)word.size, (const char *)word.data);
    }
    if (entry->role != ROLE_FREE && !strchr(entry->parameters, PARAMETER_SIZE))
        return fail(error, "one parameter must be the size");
    bool takes_block = entry->role == ROLE_FREE || entry->role == ROLE_REALLOC;
    if (takes_block && !strchr(entry->parameters, PARAMETER_POINTER))
        return fail(error, "one parameter must be the pointer");
    return true;
}

static uint32_t function_called(const struct wasm_module *module, struct bytes name)
{
    for (size_t i = 0; i < module->exports.count; i++) {
        const struct wasm_export *export = &module->exports.items[i];
        if (export->kind == WASM_FUNCTION && bytes_equal(export->name, name))
            return export->index;
    }
    for (uint32_t function = 0; function < module->functions.count; function++) {
        if (bytes_equal(module->functions.items[function].name, name))
            return function;
    }
    uint64_t index = 0;
    for (size_t i = 0; i < name.size && index < module->functions.count; i++) {
        if (name.data[i] < '0' || name.data[i] > '9')
            return NO_INDEX;
        index = index * 10 + (name.data[i] - '0');
    }
    return index < module->functions.count ? (uint32_t)index : NO_INDEX;
}

// Parameters after C's are passed over, so that Rust's free(pointer, size, align) needs no list.
static void assume_parameters(const struct wasm_module *module, struct allocator_function *entry)
{
    const char *usual = USUAL_NAMES[entry->role].parameters;
    size_t count = wasm_function_type(module, entry->index)->param_count;
    memset(entry->parameters, PARAMETER_OTHER, MIN_OF(count, ALLOCATOR_MOST_PARAMETERS));
    memcpy(entry->parameters, usual, strlen(usual));
}

static bool add_one(const struct wasm_module *module, enum allocator_role role, struct bytes text,
                    struct allocator *allocator, struct error *error)
{
    struct allocator_function entry = {.role = role};
    struct cursor rest = cursor_of(text);
    struct bytes name = take_until(&rest, '(');
    bool has_list = name.size < text.size;
    if (!name.size || (has_list && text.data[text.size - 1] != ')'))
        return fail(error, "expected a name, export or index, then any (parameters)");
    if (has_list && !read_parameters(cursor_of(take_until(&rest, ')')), &entry, error))
        return false;
    if (!module)
        return true;
    entry.index = function_called(module, name);
    if (entry.index == NO_INDEX)
        return fail(error, "the module has no function with that name, export or index");
    if (!has_list)
        assume_parameters(module, &entry);
    if (!allocator_fits(module, entry.index, role, entry.parameters))
        return fail(error,
                    "function %u is imported, or its type does not fit; it has %u parameters, "
                    "which can be given as in \"%.*s(_,%s)\"",
                    entry.index, wasm_function_type(module, entry.index)->param_count,
                    (int)name.size, (const char *)name.data,
                    role == ROLE_FREE ? "pointer" : "size");
    allocator_add(allocator, entry.index, role, entry.parameters, false);
    return true;
}

bool allocator_add_named(const struct wasm_module *module, struct bytes text,
                         struct allocator *allocator, struct error *error)
{
    for (struct cursor lines = cursor_of(text); cursor_left(&lines);) {
        struct cursor line = cursor_of(take_until(&lines, '\n'));
        struct bytes word = take_until(&line, ' ');
        struct bytes function = cursor_bytes(&line, cursor_left(&line));
        enum allocator_role role = 0;
        while (role < ROLE_COUNT && !bytes_are(word, ALLOCATOR_ROLE_NAMES[role]))
            role++;
        if (role == ROLE_COUNT)
            return fail(error, "a function's name cannot hold a line break");
        if (!add_one(module, role, function, allocator, error))
            return fail_in(error, "--%s %.*s", ALLOCATOR_ROLE_NAMES[role], (int)function.size,
                           (const char *)function.data);
    }
    if (module)
        add_workers(module, allocator);
    return true;
}
