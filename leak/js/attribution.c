// Turns probe hits and allocations into the stacks of leaks.
#include "leak/js/attribution.h"

#include "base/hash.h"
#include "symbols/place.h"

enum { MAX_PROBED = 8, MAX_INFERRED = 3, MAX_TYPES = 3, FRAMES_TO_MATCH = 24 };

// The actions of the stacks that come from allocations, and not from probes.
static const char ALLOCATED[] = "allocated";
static const char MADE_ROOT[] = "replaced";

struct stacks {
    VEC(struct leak_stack) all;
    struct names types;
};

static struct leak_stack stack_at(const struct trace *trace, struct moment moment,
                                  struct arena *arena)
{
    struct stack seen =
        trace_stack(trace, map_get(&trace->context_by_key, moment.key), moment.stack);
    struct stack stack = {arena_new(arena, seen.count, sizeof *seen.frames), 0};
    for (size_t i = 0; i < seen.count; i++) {
        if (!string_starts_with(seen.frames[i].url, "wcause://"))
            stack.frames[stack.count++] = seen.frames[i];
    }
    return (struct leak_stack){.stack = stack, .context_key = moment.key, .event = moment.event};
}

static bool is_scheduled(const struct leak_stack *stack)
{
    return string_equal(stack->action, "scheduled");
}

// The most frequent first; but of a timer that renews itself, the rarest is what started it.
static int compare_counts(const void *a, const void *b)
{
    const struct leak_stack *left = a;
    const struct leak_stack *right = b;
    if (is_scheduled(left) != is_scheduled(right))
        return is_scheduled(left) ? 1 : -1;
    if (left->count != right->count)
        return (left->count > right->count) != is_scheduled(left) ? -1 : 1;
    return (left->event > right->event) - (left->event < right->event);
}

static void add_probe_hits(const struct attribution *attribution, const struct trace *trace,
                           struct stacks *by_leak, struct arena *arena)
{
    struct map seen = {0};
    for (size_t i = 0; i < attribution->probe_hits.count; i++) {
        const struct probe_hit *hit = &attribution->probe_hits.items[i];
        struct stacks *stacks = &by_leak[hit->leak];
        uint64_t name = hash_combine(hash_combine(hit->leak, hit->moment.key), hit->moment.stack);
        uint32_t index = map_get_or_set(&seen, name, (uint32_t)stacks->all.count);
        if (index == stacks->all.count)
            vec_push(&stacks->all, stack_at(trace, hit->moment, arena));
        stacks->all.items[index].count++;
        stacks->all.items[index].action = hit->action;
        if (hit->detail[0])
            names_intern(&stacks->types, bytes_of(hit->detail));
    }
    map_free(&seen);
}

// The allocation tracker knows only where each function starts, and sees no Wasm.
static bool is_same_stack(struct stack starts, struct stack exact)
{
    size_t matched = 0;
    for (size_t i = 0; i < exact.count && matched < starts.count; i++) {
        const struct frame *frame = &exact.frames[i];
        const struct frame *start = &starts.frames[matched];
        if (frame->module || frame->line == 0)
            continue;
        bool same_name =
            string_ends_with(start->function, frame->function) || start->function[0] == '\0';
        if (!same_name || frame->line < start->line)
            return false;
        matched++;
    }
    return matched >= MIN_OF(starts.count, FRAMES_TO_MATCH);
}

static bool origins_share_function(const struct origin *a, const struct origin *b)
{
    return a->script_id == b->script_id && a->stack.frames->line == b->stack.frames->line &&
           a->stack.frames->column == b->stack.frames->column;
}

// One place takes only one breakpoint, so an origin without hits may find them under another's.
static bool has_hits(const struct attribution *attribution, uint32_t origin)
{
    for (size_t i = 0; i < attribution->breakpoint_hits.count; i++) {
        if (attribution->breakpoint_hits.items[i].origin == origin)
            return true;
    }
    return false;
}

// A hit with the same callers gives the lines of the calls, and the event.
static struct leak_stack stack_of_origin(const struct attribution *attribution, uint32_t index,
                                         const struct trace *trace, struct arena *arena)
{
    const struct origin *origin = &attribution->origins.all.items[index];
    struct leak_stack best = {.stack = origin->stack};
    bool has_own = has_hits(attribution, index);
    for (size_t i = 0; i < attribution->breakpoint_hits.count; i++) {
        uint32_t site = attribution->breakpoint_hits.items[i].origin;
        if (has_own ? site != index
                    : !origins_share_function(origin, &attribution->origins.all.items[site]))
            continue;
        struct leak_stack hit =
            stack_at(trace, attribution->breakpoint_hits.items[i].moment, arena);
        if (is_same_stack(origin->stack, hit.stack) &&
            (best.context_key == 0 || hit.stack.count < best.stack.count))
            best = hit;
    }
    best.count = origin->made_root ? 1 : origin->count;
    best.action = origin->made_root ? MADE_ROOT : ALLOCATED;
    return best;
}

// "listeners on window" becomes "resize listeners on window".
static void name_types(struct leak *leak, const struct names *types, struct arena *arena)
{
    if (leak->space != SPACE_LISTENER || types->texts.count == 0)
        return;
    const char *list = names_text(types, 0);
    for (uint32_t i = 1; i < MIN_OF(types->texts.count, MAX_TYPES); i++)
        list = arena_format(arena, "%s, %s", list, names_text(types, i));
    const char *more = types->texts.count > MAX_TYPES ? " and other" : "";
    leak->title = arena_format(arena, "%s%s %s", list, more, leak->title);
    leak->paths[0] = arena_format(arena, "%s%s %s", list, more, leak->paths[0]);
}

void attribution_apply(const struct attribution *attribution, const struct trace *trace,
                       struct leak *leaks, size_t count, struct arena *arena)
{
    struct stacks *by_leak = memory_new(count, sizeof *by_leak);
    add_probe_hits(attribution, trace, by_leak, arena);
    for (size_t i = 0; i < count; i++) {
        vec_sort(&by_leak[i].all, compare_counts);
        by_leak[i].all.count = MIN_OF(by_leak[i].all.count, MAX_PROBED);
    }
    for (uint32_t i = 0; i < attribution->origins.all.count; i++)
        vec_push(&by_leak[attribution->origins.all.items[i].leak].all,
                 stack_of_origin(attribution, i, trace, arena));
    for (size_t i = 0; i < count; i++) {
        struct leak *leak = &leaks[i];
        struct stacks *stacks = &by_leak[i];
        leak->stacks =
            arena_copy(arena, stacks->all.items, stacks->all.count, sizeof *leak->stacks);
        leak->stack_count = stacks->all.count;
        if (leak->stack_count == 0)
            leak->note = "no code was seen to make it grow in the diagnostic rounds";
        name_types(leak, &stacks->types, arena);
        vec_free(&stacks->all);
        names_free(&stacks->types);
    }
    free(by_leak);
}

static bool runs_through(struct stack stack, const struct frame *frame)
{
    for (size_t i = 0; i < stack.count; i++) {
        const struct frame *other = &stack.frames[i];
        if (string_equal(other->function, frame->function) &&
            string_equal(other->url, frame->url) &&
            (frame->function[0] != '\0' || other->line == frame->line))
            return true;
    }
    return false;
}

void attribution_trim(struct leak *leak)
{
    size_t kept = 0;
    size_t inferred = 0;
    for (size_t i = 0; i < leak->stack_count; i++) {
        const struct leak_stack *stack = &leak->stacks[i];
        const struct frame *culprit = stack_culprit(stack->stack);
        bool is_telling = culprit != NULL;
        bool is_inferred = stack->action == ALLOCATED || stack->action == MADE_ROOT;
        for (size_t before = 0; is_telling && is_inferred && before < kept; before++)
            is_telling = (stack->cause_count > 0 && leak->stacks[before].cause_count == 0) ||
                         (!culprit->library && !runs_through(leak->stacks[before].stack, culprit));
        if (is_telling && (!is_inferred || inferred++ < MAX_INFERRED))
            leak->stacks[kept++] = *stack;
    }
    leak->stack_count = kept;
}

void attribution_free(struct attribution *attribution)
{
    vec_free(&attribution->probe_hits);
    vec_free(&attribution->origins.all);
    vec_free(&attribution->breakpoint_hits);
}
