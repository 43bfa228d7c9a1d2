// CRuby: the exports of ruby.wasm run GC.start. Only they can, since the collector unwinds the
// stack to scan it, and they catch that.
#include "wasm/heap/runtimes/runtime.h"

static const struct wanted_function API[] = {
    {"cabi_realloc", "iiii:i"},        {"rb-eval-string-protect", "ii:i"}, {"rb-intern", "ii:i"},
    {"rb-funcallv-protect", "iiii:i"}, {"rb-clear-errinfo", ":"},          {"rstring-ptr", "i:i"},
    {"cabi_post_rstring-ptr", "i:"},
};

// Such a build would use up the handle that the agent keeps.
static bool drops_handles(const struct wasm_module *module)
{
    bool drops = false;
    for (size_t i = 0; i < module->imports.count; i++)
        drops |= bytes_are(module->imports.items[i].name, "resource_drop_rb-abi-value");
    return drops;
}

static enum garbage prepare(struct runtime_plan *plan)
{
    uint32_t starter = plan_find(plan, "ruby-init", NULL);
    if (starter == NO_INDEX || drops_handles(plan->module) ||
        !plan_offer(plan, API, LENGTH_OF(API)))
        return GARBAGE_OUT_OF_REACH;
    plan_phase(plan, starter);
    return GARBAGE_COLLECTED;
}

const struct runtime RUBY_RUNTIME = {
    .name = "Ruby",
    .export = "rb-eval-string-protect",
    .texts = {"object allocation during garbage collection phase", "RUBY_GC_HEAP_FREE_SLOTS"},
    .prepare = prepare,
};
