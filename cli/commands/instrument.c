// wcause instrument
#include "wasm/instrument.h"

#include <unistd.h>

#include "base/compressed.h"
#include "base/file.h"
#include "cli/allocator_options.h"
#include "cli/command.h"

struct settings {
    const char *mode;
    const char *output;
    struct allocator_options allocator;
};

static const struct option OPTIONS[] = {
    {"mode", OPTION_TEXT, offsetof(struct settings, mode), "calls|heap|replay",
     "Count calls as record does, or also track blocks as leak does, or also record as record "
     "--replayable does. Default: calls."},
    {"output", OPTION_TEXT, offsetof(struct settings, output), "FILE",
     "Write the module to FILE. Default: standard output.", 'o'},
    {0},
};

static bool rewrite_file(const struct settings *settings, const char *path,
                         struct rewritten *result, struct error *error)
{
    struct buffer named = {0};
    bool done = allocator_options_text(&settings->allocator, &named, error);
    struct instrument_request request = {settings->mode, buffer_string(&named)};
    struct instrument_settings passes = {&request,
                                         settings->mode && !string_equal(settings->mode, "calls")};
    struct buffer module = {0};
    done = done && compressed_read_module(path, WASM_MAX_MODULE_SIZE, &module, error) &&
           (instrument_module(buffer_bytes(&module), &passes, result, error) ||
            fail_in(error, "cannot instrument %s", path));
    buffer_free(&module);
    buffer_free(&named);
    return done;
}

static enum status run(const void *given, struct words arguments, struct error *error)
{
    const struct settings *settings = given;
    if (!settings->output && isatty(STDOUT_FILENO)) {
        error_set(error, "a binary module would go to the terminal");
        error_hint(error, "Name a file with -o.");
        return STATUS_FAILED;
    }
    struct rewritten result = {0};
    bool done = rewrite_file(settings, arguments.items[0], &result, error) &&
                file_write(settings->output, buffer_bytes(&result.bytes), OUTPUT_SHARED, error);
    rewritten_free(&result);
    return done ? STATUS_CLEAN : STATUS_FAILED;
}

const struct command INSTRUMENT_COMMAND = {
    .name = "instrument",
    .arguments = "MODULE.wasm",
    .least_arguments = 1,
    .most_arguments = 1,
    .summary = "Rewrite a Wasm module as the agent does in the page",
    .description =
        "The other commands rewrite modules by themselves; this one shows what they run. The "
        "result "
        "has the imports, exports and function indices of the original, and further exports whose "
        "names start with \"" REWRITE_PREFIX "\". It runs without the agent too, and then records "
        "nothing. Debug information is left out, since offsets in the code change.\n"
        "The module may be compressed with gzip or Brotli; the result is not.",
    .examples = "wcause instrument app.wasm --mode heap -o app.heap.wasm",
    .settings_size = sizeof(struct settings),
    .groups = {{OPTIONS}, {ALLOCATOR_OPTIONS, offsetof(struct settings, allocator)}},
    .run = run,
};
