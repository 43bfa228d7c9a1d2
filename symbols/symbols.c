// Resolves each distinct frame once, through its script's or its module's symbols.
#include "symbols/symbols.h"

#include "base/hash.h"
#include "base/url.h"
#include "symbols/known_module.h"
#include "symbols/library.h"
#include "symbols/python.h"
#include "symbols/source/lines.h"
#include "symbols/wasm/homes.h"
#include "symbols/wasm/readable.h"
#include "trace/reader.h"

struct symbols {
    struct trace *trace;
    struct scripts scripts;
    VEC(struct known_module) modules;
    struct map module_by_hash;

    // What each frame became, in `arena`.
    struct arena *arena;
    VEC(struct stack) resolved;
    struct map resolved_by_hash;
};

struct symbols *symbols_open(struct trace *trace, struct fetcher fetcher)
{
    struct symbols *symbols = memory_new(1, sizeof *symbols);
    symbols->trace = trace;
    symbols->scripts.resources = (struct resources){trace, fetcher};
    return symbols;
}

static const struct known_module *find_module(struct symbols *symbols, uint64_t hash)
{
    uint32_t next = (uint32_t)symbols->modules.count;
    uint32_t index = map_get_or_set(&symbols->module_by_hash, hash, next);
    if (index == next)
        vec_push(&symbols->modules, known_module_load(&symbols->scripts, hash));
    return &symbols->modules.items[index];
}

struct bytes symbols_export_name(struct symbols *symbols, uint64_t module_hash, const char *name)
{
    const struct wasm_symbols *known = &find_module(symbols, module_hash)->symbols;
    const struct wasm_export *export =
        known->export_names ? wasm_find_export(&known->module, WASM_FUNCTION, name) : NULL;
    return export ? wasm_symbols_export_name(known, (size_t)(export - known->module.exports.items))
                  : bytes_of(name);
}

const char *symbols_variable(struct symbols *symbols, uint64_t module_hash, uint64_t address,
                             struct arena *arena)
{
    struct debug_info *info = find_module(symbols, module_hash)->symbols.debug_info;
    return info ? debug_info_variable(info, address, arena) : NULL;
}

// A relative path in DWARF is taken from the module's URL. An absolute one is on the machine that
// built the module, and only --symbols leads to its file.
static void add_compiled_source(struct symbols *symbols, const struct known_module *module,
                                struct frame *frame)
{
    char *url = url_resolve(*frame->url == '/' ? "" : module->url, frame->url);
    frame->library = (module->symbols.go && frame->library) || is_library_url(frame->url);
    frame->url = arena_string(symbols->arena, url);
    if (frame->line && !frame->library && !is_runtime_function(frame->function))
        scripts_add_source(&symbols->scripts, frame, module->provenance, symbols->arena);
    free(url);
}

// The instructions around a call may be those of the head of a loop, whose body has none of its
// own.
static bool is_whole_statement(const struct frame *frame)
{
    struct bytes line = excerpt_line(frame->source, frame->line);
    uint8_t last = 0;
    for (size_t i = 0; i < line.size; i++) {
        if (bytes_start_with((struct bytes){line.data + i, line.size - i}, "//"))
            break;
        last = line.data[i] > ' ' ? line.data[i] : last;
    }
    return last == ';' || last == '}';
}

// Takes a frame whose line is a library's to the app's file, if its function is the app's.
static void move_home(struct symbols *symbols, const struct known_module *module,
                      struct frame *frame)
{
    const struct wasm_module *code = &module->symbols.module;
    if (frame->index >= code->functions.count || !code->functions.items[frame->index].body.size)
        return;
    const struct wasm_function *function = &code->functions.items[frame->index];
    uint32_t start = wasm_offset(code, function->body.data);
    struct mapped_call call = {start, start + (uint32_t)function->body.size, frame->offset,
                               function->name.size > 0};
    struct home home = home_of(module->map->map, module->map->base_url, call);
    if (!home.is_found)
        return;
    frame->offset = home.offset;
    scripts_resolve_wasm(&symbols->scripts, module->map, frame, symbols->arena);
    frame->offset = call.offset;
    frame->line = home.has_line && is_whole_statement(frame) ? frame->line : 0;
    frame->column = 0;
    struct excerpt *source = NULL;
    if (frame->line) {
        source = arena_copy(symbols->arena, frame->source, 1, sizeof *source);
        source->caret = 0;
    }
    frame->source = source;
}

static void place_wasm(struct symbols *symbols, const struct known_module *module,
                       struct frame *frame)
{
    const char *name = readable_name(frame->function, symbols->arena);
    bool is_runtime = is_runtime_function(name) || runtime_has_function(module->runtime, name);
    frame->label = string_equal(name, frame->function) ? NULL : name;
    if (frame->line || (module->symbols.debug_info && *frame->url)) {
        add_compiled_source(symbols, module, frame);
    } else {
        scripts_resolve_wasm(&symbols->scripts, module->map, frame, symbols->arena);
        if (frame->line && frame->library && !is_runtime)
            move_home(symbols, module, frame);
    }
    frame->library |= is_runtime || is_library_url(module->url);
}

static struct stack resolve_wasm(struct symbols *symbols, const struct frame *raw)
{
    const struct known_module *module = find_module(symbols, raw->module_hash);
    struct stack stack = wasm_symbols_resolve(&module->symbols, raw, symbols->arena);
    for (size_t i = 0; i < stack.count; i++)
        place_wasm(symbols, module, &stack.frames[i]);
    return stack;
}

static struct stack resolve_anew(struct symbols *symbols, const struct frame *raw)
{
    struct arena *arena = symbols->arena;
    struct frame *frame = arena_copy(arena, raw, 1, sizeof *raw);
    frame->function = arena_string(arena, raw->function);
    frame->url = arena_string(arena, raw->url);
    if (raw->module) {
        frame->module = arena_string(arena, raw->module);
        return resolve_wasm(symbols, frame);
    }
    frame->script = frame->url;
    if (is_python_frame(frame))
        frame->library = is_python_library(frame);
    else
        scripts_resolve_javascript(&symbols->scripts, frame, arena);
    return (struct stack){frame, 1};
}

static struct stack resolve_frame(struct symbols *symbols, const struct frame *raw)
{
    uint64_t hash =
        hash_combine(hash_bytes(bytes_of(raw->url)), hash_bytes(bytes_of(raw->function)));
    hash = hash_combine(hash, (uint64_t)raw->line << 32 | raw->column);
    hash = hash_combine(hash, (uint64_t)raw->index << 32 | raw->offset);
    hash = hash_combine(hash, raw->module_hash);
    uint32_t next = (uint32_t)symbols->resolved.count;
    uint32_t index = map_get_or_set(&symbols->resolved_by_hash, hash, next);
    if (index == next)
        vec_push(&symbols->resolved, resolve_anew(symbols, raw));
    return symbols->resolved.items[index];
}

static void forget_frames(struct symbols *symbols)
{
    vec_free(&symbols->resolved);
    map_free(&symbols->resolved_by_hash);
}

// The loop script, and the expression by which the collector started it.
static bool is_driver(const struct frame *frame)
{
    return url_has_scheme(frame->url, "wcause:") ||
           (!frame->module && !*frame->url && !*frame->function && frame->line == 1);
}

struct stack symbols_resolve(struct symbols *symbols, struct stack stack, struct arena *arena)
{
    if (arena != symbols->arena)
        forget_frames(symbols);
    symbols->arena = arena;
    while (stack.count > 1 && is_driver(&stack.frames[stack.count - 1]))
        stack.count--;
    VEC(struct frame) frames = {0};
    for (size_t i = 0; i < stack.count; i++) {
        struct stack calls = resolve_frame(symbols, &stack.frames[i]);
        for (size_t j = 0; j < calls.count; j++)
            vec_push(&frames, calls.frames[j]);
    }
    struct stack result = {arena_copy(arena, frames.items, frames.count, sizeof *frames.items),
                           frames.count};
    vec_free(&frames);
    return result;
}

void symbols_resolve_mentions(struct symbols *symbols, struct mention *mentions, size_t count,
                              struct arena *arena)
{
    mentions_resolve(&symbols->scripts, mentions, count, arena);
}

void symbols_free(struct symbols *symbols)
{
    if (!symbols)
        return;
    forget_frames(symbols);
    for (size_t i = 0; i < symbols->modules.count; i++)
        wasm_symbols_free(&symbols->modules.items[i].symbols);
    vec_free(&symbols->modules);
    map_free(&symbols->module_by_hash);
    scripts_free(&symbols->scripts);
    free(symbols);
}

static void resolve_stacks(struct trace *trace, struct fetcher fetcher)
{
    struct symbols *symbols = symbols_open(trace, fetcher);
    for (size_t i = 0; i < trace->contexts.count; i++) {
        struct trace_context *context = &trace->contexts.items[i];
        for (size_t j = 0; j < context->stacks.count; j++)
            context->stacks.items[j] =
                symbols_resolve(symbols, context->stacks.items[j], &trace->arena);
    }
    symbols_free(symbols);
}

void symbols_resolve_trace(struct trace *trace, struct given_files *given)
{
    resolve_stacks(trace, (struct fetcher){.given = given});
}

bool symbols_store(const char *trace_path, struct fetcher fetcher, struct error *error)
{
    struct trace trace = {0};
    bool read = trace_read(&trace, trace_path, (struct record_visitor){0}, error);
    if (read)
        resolve_stacks(&trace, fetcher);
    trace_free(&trace);
    return read;
}

void symbols_name_modules(struct trace *trace, struct given_files *given)
{
    struct symbols *symbols = symbols_open(trace, (struct fetcher){.given = given});
    const struct map *blobs = &trace->blob_by_module_hash;
    for (size_t i = 0; given && i < blobs->capacity; i++) {
        if (blobs->slots[i].value == NO_INDEX)
            continue;
        struct buffer named = {0};
        if (wasm_symbols_append_named(&find_module(symbols, blobs->slots[i].key)->symbols, &named))
            trace->blobs.items[blobs->slots[i].value] =
                (struct bytes){arena_copy(&trace->arena, named.data, named.size, 1), named.size};
        buffer_free(&named);
    }
    symbols_free(symbols);
}
