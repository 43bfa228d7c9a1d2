// Merges what one call makes grow in one heap, and ranks the leaks.
#include "leak/ranking.h"

#include "base/hash.h"
#include "base/map.h"
#include "leak/gate_thresholds.h"
#include "leak/measurements.h"

static int compare_leaks(const void *a, const void *b)
{
    const struct leak *left = a;
    const struct leak *right = b;
    if (left->leak_share != right->leak_share)
        return left->leak_share > right->leak_share ? -1 : 1;
    if (left->bytes_per_round != right->bytes_per_round)
        return left->bytes_per_round > right->bytes_per_round ? -1 : 1;
    return strcmp(left->path_count ? left->paths[0] : "", right->path_count ? right->paths[0] : "");
}

// Their sizes were taken at different rounds, and say less than their rates.
static int compare_suspects(const void *a, const void *b)
{
    const struct leak *left = a;
    const struct leak *right = b;
    if (left->bytes_per_round != right->bytes_per_round)
        return left->bytes_per_round > right->bytes_per_round ? -1 : 1;
    return compare_leaks(a, b);
}

// 0 if it has no such frames.
static uint64_t hash_lines(struct stack stack, bool with_libraries)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < stack.count; i++) {
        const struct frame *frame = &stack.frames[i];
        if (with_libraries || !frame->library)
            hash = hash_combine(hash_combine(hash, hash_bytes(bytes_of(frame->url))),
                                (uint64_t)frame->line << 32 | (frame->column + frame->offset));
    }
    return hash;
}

static uint64_t position_of(const struct frame *frame)
{
    return (uint64_t)frame->line << 32 | frame->column;
}

// A heap snapshot knows only the function that made an object, and gives the place where it
// starts. The call itself is the first after that, of those in functions of this name.
static const struct leak *exact_view_of(const struct leak *rough, const leak_list *leaks,
                                        enum leak_space space)
{
    const struct frame *start = leak_culprit(rough);
    const struct leak *best = NULL;
    for (size_t i = 0; start && i < leaks->count; i++) {
        const struct leak *leak = &leaks->items[i];
        const struct frame *call = leak->space == space ? leak_culprit(leak) : NULL;
        if (call && string_equal(call->url, start->url) &&
            string_equal(call->function, start->function) &&
            position_of(call) >= position_of(start) &&
            (!best || position_of(call) < position_of(leak_culprit(best))))
            best = leak;
    }
    return best;
}

// What has a space of its own may show in the JavaScript heap too, as the objects that stand for
// it.
static const struct leak *primary_view_of(const struct leak *leak, const leak_list *leaks)
{
    bool are_workers = leak->space == SPACE_JS && leak->item && string_equal(leak->item, "Worker");
    const struct leak *exact = are_workers ? exact_view_of(leak, leaks, SPACE_WORKER) : NULL;
    return exact ? exact : leak;
}

// The callers count too, since one helper of the app's may serve many defects. But the workers
// that one call starts are one leak whoever makes it, and their saved ids depend on that.
uint64_t ranking_call_of(const struct leak *leak)
{
    const struct leak_stack *stack = leak_main_stack(leak);
    if (!stack || leak->space == SPACE_WASM || leak->space > SPACE_WORKER)
        return 0;
    const struct frame *culprit = leak_culprit(leak);
    if (culprit && leak->space == SPACE_WORKER)
        return hash_combine(hash_bytes(bytes_of(culprit->url)), position_of(culprit));
    uint64_t own = hash_lines(stack->stack, false);
    return own != 0 ? own : hash_lines(stack->stack, true);
}

// The spaces of a JavaScript heap are one.
static uint64_t merging_key(const struct leak *leak)
{
    uint64_t call = ranking_call_of(leak);
    return call == 0 ? 0 : hash_combine(call, MAX_OF(leak->space, SPACE_LISTENER));
}

static void merge_paths(struct arena *arena, struct leak *leak, const struct leak *other)
{
    const char **paths = arena_new(arena, leak->path_count + other->path_count, sizeof *paths);
    size_t count = 0;
    for (; count < leak->path_count; count++)
        paths[count] = leak->paths[count];
    // The other's further paths are only other names for its first.
    bool is_new = other->path_count > 0 && count < RANKING_MAX_PATHS;
    for (size_t i = 0; is_new && i < count; i++)
        is_new = !string_equal(paths[i], other->paths[0]);
    if (is_new)
        paths[count++] = other->paths[0];
    leak->paths = paths;
    leak->path_count = count;
}

static void merge_stacks(struct arena *arena, struct leak *leak, const struct leak *other)
{
    struct leak_stack *stacks =
        arena_new(arena, leak->stack_count + other->stack_count, sizeof *stacks);
    size_t count = 0;
    for (; count < leak->stack_count; count++)
        stacks[count] = leak->stacks[count];
    for (size_t i = 0; i < other->stack_count && count < RANKING_MAX_STACKS; i++) {
        uint64_t hash = hash_lines(other->stacks[i].stack, true);
        bool is_new = true;
        for (size_t known = 0; is_new && known < count; known++)
            is_new = hash_lines(stacks[known].stack, true) != hash;
        if (is_new)
            stacks[count++] = other->stacks[i];
    }
    leak->stacks = stacks;
    leak->stack_count = count;
}

static void merge_parts(struct arena *arena, struct leak *leak, const struct leak *other)
{
    size_t count = MIN_OF(leak->part_count + other->part_count, GATE_MAX_PARTS);
    if (count <= leak->part_count)
        return;
    struct leak_part *parts = arena_new(arena, count, sizeof *parts);
    for (size_t i = 0; i < count; i++)
        parts[i] = i < leak->part_count ? leak->parts[i] : other->parts[i - leak->part_count];
    leak->parts = parts;
    leak->part_count = count;
}

static void merge(struct leak_report *report, struct leak *leak, const struct leak *other)
{
    leak->bytes_per_round += other->bytes_per_round;
    leak->leak_share += other->leak_share;
    leak->retained_size += other->retained_size;
    if (leak->item && other->item && string_equal(leak->item, other->item) &&
        leak->space == SPACE_LISTENER)
        leak->items_per_round += other->items_per_round;
    measurements_add(report, leak, other);
    merge_paths(&report->arena, leak, other);
    merge_stacks(&report->arena, leak, other);
    merge_parts(&report->arena, leak, other);
}

static void rank(struct leak_report *report, leak_list *leaks,
                 int (*compare)(const void *, const void *))
{
    vec_sort(leaks, compare);
    uint64_t *keys = memory_new(leaks->count, sizeof *keys);
    for (size_t i = 0; i < leaks->count; i++) {
        const struct leak *primary = primary_view_of(&leaks->items[i], leaks);
        keys[i] = merging_key(primary);
        // A second view of one thing is no further part of it.
        if (primary != &leaks->items[i])
            leaks->items[i].part_count = 0;
    }

    struct map by_key = {0};
    uint32_t kept = 0;
    for (size_t i = 0; i < leaks->count; i++) {
        const struct leak *leak = &leaks->items[i];
        uint32_t first = keys[i] != 0 ? map_get_or_set(&by_key, keys[i], kept) : kept;
        if (first == kept)
            leaks->items[kept++] = *leak;
        else
            merge(report, &leaks->items[first], leak);
    }
    leaks->count = kept;
    map_free(&by_key);
    free(keys);
    vec_sort(leaks, compare);
}

void ranking_apply(struct leak_report *report)
{
    size_t kept = 0;
    for (size_t i = 0; i < report->leaks.count; i++) {
        struct leak leak = report->leaks.items[i];
        if (leak.part_count <= 1) {
            struct leak_part whole = leak_as_part(&leak);
            leak.parts = arena_copy(&report->arena, &whole, 1, sizeof whole);
            leak.part_count = 1;
        }
        if (leak.doubt) {
            leak.verdict = VERDICT_UNDECIDED;
            vec_push(&report->suspects, leak);
        } else {
            report->leaks.items[kept++] = leak;
        }
    }
    report->leaks.count = kept;
    rank(report, &report->leaks, compare_leaks);
    rank(report, &report->suspects, compare_suspects);
}
