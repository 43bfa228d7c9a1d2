// wcause inspect
#include "base/compressed.h"
#include "base/file.h"
#include "cli/allocator_options.h"
#include "cli/format.h"
#include "cli/messages.h"
#include "viz/inspection.h"
#include "wasm/heap/find.h"
#include "wasm/heap/toolchain.h"
#include "wasm/proposals.h"

struct settings {
    const char *output;
    const char *format;
    struct allocator_options allocator;
};

static const struct option OPTIONS[] = {
    {"output", OPTION_TEXT, offsetof(struct settings, output), "FILE", "Write the result to FILE.",
     'o'},
    {"format", OPTION_TEXT, offsetof(struct settings, format), "text|json",
     "Default: by the extension of -o, or else text."},
    {0},
};

static const struct {
    struct format format;
    void (*write)(FILE *stream, const struct inspection *inspection);
} FORMATS[] = {
    {{"text", ".txt "}, inspection_write_text},
    {{"json", ".json "}, inspection_write_json},
};

static bool inspect(struct inspection *inspection, struct bytes bytes, struct bytes named,
                    struct error *error)
{
    const struct wasm_module *module = &inspection->symbols.module;
    if (!wasm_symbols_read(&inspection->symbols, bytes, error)) {
        if (!module->bytes.size)
            return false;
        say_warning("its DWARF cannot be read: %s", error->message);
    }
    struct call_graph graph;
    if (!wasm_find_features(module, &inspection->features, error) ||
        !call_graph_build(&graph, module, error))
        return false;
    inspection->toolchain = toolchain_name(toolchain_of(module));
    for (size_t i = 0; i < module->functions.count; i++)
        inspection->named_functions += module->functions.items[i].name.size > 0;
    bool ok = allocator_find(module, &graph, named, &inspection->allocator, error);
    call_graph_free(&graph);
    return ok;
}

static bool write_result(const struct settings *settings, const struct inspection *inspection,
                         struct error *error)
{
    struct output output = {0};
    if (!output_open(&output, settings->output, OUTPUT_SHARED, error))
        return false;
    format_choose(FORMATS, settings->format, settings->output)->write(output.stream, inspection);
    return output_commit(&output, error);
}

static enum status run(const void *data, struct words arguments, struct error *error)
{
    const struct settings *settings = data;
    struct inspection inspection = {.path = arguments.items[0]};
    struct buffer named = {0};
    struct buffer bytes = {0};
    bool ok = allocator_options_text(&settings->allocator, &named, error) &&
              compressed_read_module(inspection.path, WASM_MAX_MODULE_SIZE, &bytes, error) &&
              (inspect(&inspection, buffer_bytes(&bytes), buffer_bytes(&named), error) ||
               fail_in(error, "%s", inspection.path)) &&
              write_result(settings, &inspection, error);
    allocator_free(&inspection.allocator);
    wasm_symbols_free(&inspection.symbols);
    buffer_free(&bytes);
    buffer_free(&named);
    return ok ? STATUS_CLEAN : STATUS_FAILED;
}

const struct command INSPECT_COMMAND = {
    .name = "inspect",
    .arguments = "MODULE.wasm",
    .least_arguments = 1,
    .most_arguments = 1,
    .summary = "Show a module's features, toolchain, debug info and allocator",
    .description =
        "The allocator is what `wcause leak` hooks to follow the blocks of linear memory. It is "
        "found from code alone, so the module may be stripped. Where none is found, name its "
        "functions here to check them, and then give `wcause leak` the same options.\n"
        "The module may be compressed with gzip or Brotli.",
    .examples = "wcause inspect app.wasm\n"
                "wcause inspect app.wasm --malloc 'pool_get(_,size)' --free 'pool_put(_,pointer)'",
    .settings_size = sizeof(struct settings),
    .groups = {{OPTIONS}, {ALLOCATOR_OPTIONS, offsetof(struct settings, allocator)}},
    .run = run,
};
