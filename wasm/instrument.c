// Runs passes by name.
#include "wasm/instrument.h"

#include "wasm/calls.h"
#include "wasm/heap/pass.h"
#include "wasm/record/pass.h"

static const struct {
    const char *name;
    bool (*run)(struct rewrite *rewrite, const char *options, struct error *error);
} PASSES[] = {
    {"heap", heap_pass},
    {"replay", record_pass},
    {NULL, NULL},
};

static bool run_pass(struct rewrite *rewrite, struct instrument_request request,
                     struct error *error)
{
    for (size_t i = 0; PASSES[i].name; i++)
        if (string_equal(PASSES[i].name, request.pass))
            return PASSES[i].run(rewrite, request.options, error);
    return fail(error, "there is no pass \"%s\"", request.pass);
}

static bool run_passes(struct rewrite *rewrite, const struct instrument_settings *settings,
                       struct error *error)
{
    const struct wasm_module *module = rewrite_module(rewrite);
    for (size_t i = 0; i < module->exports.count; i++)
        if (bytes_start_with(module->exports.items[i].name, REWRITE_PREFIX))
            return fail(error, "the module is instrumented already");
    for (size_t i = 0; i < settings->request_count; i++)
        if (!run_pass(rewrite, settings->requests[i], error))
            return false;
    calls_pass(rewrite);
    if (settings->defer_start)
        rewrite_defer_start(rewrite);
    return true;
}

bool instrument_module(struct bytes bytes, const struct instrument_settings *settings,
                       struct rewritten *result, struct error *error)
{
    struct wasm_module module;
    if (!wasm_module_parse(&module, bytes, error))
        return false;
    struct rewrite *rewrite = rewrite_new(&module);
    bool done = run_passes(rewrite, settings, error) && rewrite_finish(rewrite, result, error);
    rewrite_free(rewrite);
    wasm_module_free(&module);
    return done;
}
