// A probe sees nothing that goes round a root's prototype: a saved or bound method, a definition, a
// property of the global object, a link at the far end of a list. Whoever adds an item has mostly
// just made it.
#include "leak/run/steps.h"

#include "leak/run/probes.h"
#include "symbols/library.h"

enum { ORIGINS_A_LEAK = 2, FUNCTIONS_AN_ORIGIN = 3, MOST_FUNCTIONS = 40 };

// By leak, how many origins may yet be stepped through.
static struct map unexplained_leaks(const struct heap *heap, const struct attribution *attribution)
{
    struct map leaks = {0};
    cJSON *kept = probes_call(heap, "keptLeaks");
    const cJSON *leak;
    cJSON_ArrayForEach (leak, kept)
        map_set(&leaks, (uint32_t)leak->valueint, ORIGINS_A_LEAK);
    cJSON_Delete(kept);
    for (size_t i = 0; i < attribution->probe_hits.count; i++)
        map_remove(&leaks, attribution->probe_hits.items[i].leak);
    return leaks;
}

static void add_function(stepped_functions *all, const struct allocating_function *function,
                         uint32_t leak)
{
    size_t at = 0;
    while (at < all->count && (all->items[at].function.script_id != function->script_id ||
                               all->items[at].function.frame.line != function->frame.line ||
                               all->items[at].function.frame.column != function->frame.column))
        at++;
    if (at == MOST_FUNCTIONS)
        return;
    if (at == all->count)
        vec_push(all, (struct stepped_function){*function});
    struct buffer *leaks = &all->items[at].leaks;
    buffer_printf(leaks, "%s%u", leaks->size ? "," : "", leak);
}

stepped_functions steps_choose(const struct heap *heap, const struct attribution *attribution,
                               size_t first, const struct allocations *allocations)
{
    stepped_functions all = {0};
    struct map leaks = unexplained_leaks(heap, attribution);
    for (size_t i = first; i < attribution->origins.all.count; i++) {
        const struct origin *origin = &attribution->origins.all.items[i];
        uint32_t left = map_get(&leaks, origin->leak);
        if (left == NO_INDEX || left == 0)
            continue;
        map_set(&leaks, origin->leak, left - 1);
        size_t count = 0;
        for (uint32_t call = origin->call; call != NO_INDEX && count < FUNCTIONS_AN_ORIGIN;
             call = allocations->calls.items[call].caller) {
            const struct allocating_function *function = allocations_function(allocations, call);
            if (!function || is_library_url(function->frame.url))
                continue;
            add_function(&all, function, origin->leak);
            count++;
        }
    }
    map_free(&leaks);
    return all;
}

void steps_free(stepped_functions *functions)
{
    for (size_t i = 0; i < functions->count; i++)
        buffer_free(&functions->items[i].leaks);
    vec_free(functions);
}

void steps_finish(const struct heap *heap, struct attribution *attribution)
{
    cJSON *additions = probes_call(heap, "takeAdditions");
    const cJSON *addition;
    cJSON_ArrayForEach (addition, additions) {
        double leak = json_number_at(addition, "leak");
        if (probes_know_leak(heap, leak))
            vec_push(&attribution->probe_hits,
                     (struct probe_hit){(uint32_t)leak, moment_of(addition), "added", ""});
    }
    cJSON_Delete(additions);
}
