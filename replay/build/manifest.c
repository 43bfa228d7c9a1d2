// Writes the manifest.
#include "replay/build/manifest.h"

#include <inttypes.h>
#include <stdio.h>

#include "wasm/record/assemble.h"

struct describing {
    const struct host_script *script;
    const struct wasm_module *module;
    const char *obstacle;
};

static const char *type_name(const struct wasm_module *module, uint32_t type)
{
    if (wasm_is_reference(type))
        return holds_functions(module, type) ? "anyfunc" : "externref";
    return type == WASM_I32 ? "i32" : type == WASM_I64 ? "i64" : type == WASM_F32 ? "f32" : "f64";
}

// For what JavaScript must create.
static const char *exact_type_name(struct describing *describing, uint32_t type)
{
    if (type == WASM_V128 ||
        (wasm_is_reference(type) && type != WASM_FUNCREF && type != WASM_EXTERNREF))
        describing->obstacle = "it imports something of a type that JavaScript cannot create";
    return type_name(describing->module, type);
}

static cJSON *type_names(const struct wasm_module *module, struct types types)
{
    cJSON *names = cJSON_CreateArray();
    for (uint32_t i = 0; i < types.count; i++)
        cJSON_AddItemToArray(names, cJSON_CreateString(type_name(module, types.items[i])));
    return names;
}

static cJSON *describe_limits(const char *kind, const struct wasm_limits *limits)
{
    cJSON *json = json_object("s:kind d:initial b:shared b:is64", kind, (double)limits->minimum,
                              limits->shared, limits->is_64);
    if (limits->has_maximum)
        cJSON_AddNumberToObject(json, "maximum", (double)limits->maximum);
    return json;
}

static cJSON *describe_global(struct describing *describing, uint32_t index)
{
    const struct wasm_global *global = &describing->module->globals.items[index];
    int64_t value = describing->script->imported_globals.items[index].low;
    char bits[32];
    snprintf(bits, sizeof bits, "%" PRId64, value);
    if (value != 0 && holds_functions(describing->module, global->type))
        describing->obstacle = "it imports a global that holds a function";
    return json_object("s:kind s:type b:mutable s:bits", "global",
                       exact_type_name(describing, global->type), global->is_mutable, bits);
}

static cJSON *describe_import(struct describing *describing, const struct wasm_import *import)
{
    const struct wasm_module *module = describing->module;
    const struct replay *replay = describing->script->replay;
    uint32_t index = import->index;
    if (import->kind == WASM_FUNCTION)
        return json_object("s:kind i:index j:results", "function", (int)index,
                           type_names(module, results_of(wasm_function_type(module, index))));
    if (import->kind == WASM_GLOBAL)
        return describe_global(describing, index);
    if (import->kind == WASM_MEMORY)
        return describe_limits("memory", &replay->memories.items[index]);
    if (import->kind == WASM_TAG)
        return json_object(
            "s:kind j:parameters", "tag",
            type_names(module, params_of(&module->types.items[module->tags.items[index]])));
    cJSON *table = describe_limits("table", &replay->tables.items[index]);
    cJSON_AddStringToObject(table, "type",
                            exact_type_name(describing, module->tables.items[index].type));
    return table;
}

static struct types operand_types(const struct replay *replay, struct operation operation)
{
    static const uint8_t CODES[] = {[DO_CALL] = LOG_ENTER,
                                    [DO_CALL_AND_CATCH] = LOG_ENTER,
                                    [DO_THROW] = LOG_THROW,
                                    [DO_SET_GLOBAL] = LOG_SET_GLOBAL,
                                    [DO_CHECK_DIGEST] = LOG_DIGEST};
    if (operation.kind == DO_SET_TABLE)
        return (struct types){&replay->module->tables.items[operation.index].type, 1};
    return entry_types(replay, &(struct entry){CODES[operation.kind], .index = operation.index});
}

static cJSON *describe_operation(const struct replay *replay, struct operation operation)
{
    const struct wasm_module *module = replay->module;
    bool is_64 = false;
    if (operation.kind == DO_GROW_MEMORY)
        is_64 = module->memories.items[operation.index].is_64;
    else if (operation.kind == DO_SET_TABLE || operation.kind == DO_GROW_TABLE)
        is_64 = module->tables.items[operation.index].limits.is_64;
    return json_object("i:kind i:index b:is64 j:types", (int)operation.kind, (int)operation.index,
                       is_64, type_names(module, operand_types(replay, operation)));
}

static cJSON *describe_reference(const struct wasm_module *module, struct reference reference)
{
    if (!reference.is_foreign)
        return json_object("i:index", (int)reference.index);
    struct types results = {0};
    if (reference.index != NO_INDEX)
        results = results_of(&module->types.items[reference.index]);
    return json_object("j:results", type_names(module, results));
}

static const char *find_obstacle(const struct host_script *script)
{
    const struct wasm_module *module = script->replay->module;
    for (size_t i = module->imported[WASM_MEMORY]; i < module->memories.count; i++)
        if (script->replay->memories.items[i].maximum != module->memories.items[i].maximum)
            return "its memory failed to grow below its maximum";
    if (script->has_open_objects)
        return "it looks inside references from the host";
    if (script->has_vectors)
        return "a v128 crosses its boundary, and JavaScript cannot pass one";
    return script->has_nan_payloads ? "the host gave it a NaN whose bits JavaScript may change"
                                    : NULL;
}

cJSON *manifest_of(const struct host_script *script, struct error *error)
{
    const struct wasm_module *module = script->replay->module;
    struct describing describing = {script, module, find_obstacle(script)};
    cJSON *imports = cJSON_CreateArray();
    cJSON *operations = cJSON_CreateArray();
    cJSON *references = cJSON_CreateArray();
    for (size_t i = 0; i < module->imports.count; i++)
        cJSON_AddItemToArray(imports, describe_import(&describing, &module->imports.items[i]));
    for (size_t i = 0; i < script->operations.count; i++)
        cJSON_AddItemToArray(operations,
                             describe_operation(script->replay, script->operations.items[i]));
    for (size_t i = 1; i < script->references.count; i++)
        cJSON_AddItemToArray(references, describe_reference(module, script->references.items[i]));
    cJSON *manifest =
        json_object("j:imports j:operations j:references", imports, operations, references);
    if (!describing.obstacle)
        return manifest;
    cJSON_Delete(manifest);
    error_set(error, "%s", describing.obstacle);
    error_hint(error, "A self-contained replay can do that: use --format wasm.");
    return NULL;
}
