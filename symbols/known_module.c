// Reads a module, its debug file or source map, its glue, and the given files that fit it.
#include "symbols/known_module.h"

#include "base/url.h"
#include "symbols/library.h"
#include "symbols/place.h"
#include "symbols/wasm/glue.h"

// The module's record and the context that has it; one that knows its URL, if any does.
static struct trace_module find_record(const struct trace *trace, uint64_t hash,
                                       const struct trace_context **owner)
{
    struct trace_module found = {"", ""};
    for (size_t i = 0; i < trace->contexts.count && !url_is_web(found.url); i++) {
        const struct trace_context *context = &trace->contexts.items[i];
        for (size_t j = 0; j < context->modules.count && !url_is_web(found.url); j++) {
            if (context->modules.items[j].hash == hash) {
                found = context->modules.items[j];
                *owner = context;
            }
        }
    }
    return found;
}

// The glue made the module, so it is among the scripts of the context's frames.
static void find_glue(struct scripts *scripts, struct known_module *module,
                      const struct trace_context *context)
{
    struct names tried = {0};
    for (size_t i = 0; i < context->frames.count && !module->symbols.export_names; i++) {
        const struct frame *frame = &context->frames.items[i];
        size_t before = tried.texts.count;
        if (frame->module || !*frame->url || names_intern(&tried, bytes_of(frame->url)) < before)
            continue;
        module->symbols.export_names =
            glue_export_names(scripts_tokens(scripts, frame->url), &module->symbols.module);
    }
    names_free(&tried);
}

static bool load_debug_file(struct scripts *scripts, struct known_module *module,
                            struct error *error)
{
    struct bytes link = module->symbols.debug_file_url;
    char *reference = memory_copy(link.data, link.size);
    char *url = url_resolve(module->url, reference);
    struct bytes file;
    bool loaded = (resources_load(&scripts->resources, url, &file, error) &&
                   wasm_symbols_add_debug_file(&module->symbols, file, error)) ||
                  fail_in(error, "%s", short_url(url).text);
    free(reference);
    free(url);
    return loaded;
}

struct known_module known_module_load(struct scripts *scripts, uint64_t hash)
{
    struct trace *trace = scripts->resources.trace;
    struct given_files *given = scripts->resources.fetcher.given;
    const struct trace_context *context = NULL;
    struct trace_module record = find_record(trace, hash, &context);
    struct known_module module = {.url = url_is_web(record.url) || !context ? record.url
                                                                            : context->url};
    struct bytes bytes = trace_module_bytes(trace, hash);
    if (!bytes.data)
        return module;
    struct wasm_symbols *symbols = &module.symbols;
    struct error error;
    bool read = wasm_symbols_read(symbols, bytes, &error) &&
                (!symbols->debug_file_url.size || load_debug_file(scripts, &module, &error));
    if (context && has_minified_exports(&symbols->module))
        find_glue(scripts, &module, context);
    if (given && symbols->module.functions.count)
        module.provenance =
            given_add_symbols(given, symbols, record.name, &scripts->resources.arena, trace);
    if (!read && !symbols->debug_info && !is_library_url(module.url))
        trace_warn(trace, "%s is shown without its debug info: %.*s", record.name,
                   (int)strcspn(error.message, "\n"), error.message);
    if (!symbols->debug_info)
        module.map =
            scripts_load_map(scripts, (struct mapped_code){module.url, symbols->source_map_url,
                                                           NULL, &symbols->module});
    const char *lack = wasm_symbols_lack(symbols);
    if (lack)
        trace_warn(trace, "%s: this wcause was built without %s", record.name, lack);
    module.runtime = runtime_of(&symbols->module);
    return module;
}
