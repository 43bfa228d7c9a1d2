// Groups the leaks of one defect, and ranks them.
#include "leak/ranking.h"

#include "base/hash.h"
#include "base/map.h"

enum { MAX_PATHS = 8, MAX_STACKS = 8 };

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

// A running worker shows in the JavaScript heap too, with a stack whose innermost place is rougher.
static uint64_t defect_of_workers(const struct leak *leak)
{
    const struct frame *culprit = leak_culprit(leak);
    bool is_workers =
        leak->space == SPACE_WORKER || (leak->item && string_equal(leak->item, "Worker"));
    if (!is_workers || !culprit)
        return 0;
    return hash_combine(hash_bytes(bytes_of(culprit->url)),
                        hash_bytes(bytes_of(culprit->function)));
}

// The callers count too, since one helper of the app's may serve many defects.
static uint64_t defect_of(const struct leak *leak)
{
    uint64_t of_workers = defect_of_workers(leak);
    if (of_workers != 0)
        return of_workers;
    const struct leak_stack *stack = leak_main_stack(leak);
    if (!stack || leak->space == SPACE_WASM)
        return 0;
    uint64_t own = hash_lines(stack->stack, false);
    return own != 0 ? own : hash_lines(stack->stack, true);
}

static void merge_paths(struct arena *arena, struct leak *leak, const struct leak *other)
{
    const char **paths = arena_new(arena, leak->path_count + other->path_count, sizeof *paths);
    size_t count = 0;
    for (; count < leak->path_count; count++)
        paths[count] = leak->paths[count];
    // The other's further paths are only other names for its first.
    bool is_new = other->path_count > 0 && count < MAX_PATHS;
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
    for (size_t i = 0; i < other->stack_count && count < MAX_STACKS; i++) {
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

static void merge(struct arena *arena, struct leak *leak, const struct leak *other)
{
    leak->bytes_per_round += other->bytes_per_round;
    leak->leak_share += other->leak_share;
    leak->retained_size += other->retained_size;
    if (leak->item && other->item && string_equal(leak->item, other->item) &&
        leak->space == SPACE_LISTENER)
        leak->items_per_round += other->items_per_round;
    if (leak->bytes_by_round && other->bytes_by_round &&
        leak->measurement_count == other->measurement_count) {
        for (size_t at = 0; at < leak->measurement_count; at++)
            leak->bytes_by_round[at] += other->bytes_by_round[at];
    }
    merge_paths(arena, leak, other);
    merge_stacks(arena, leak, other);
}

void ranking_apply(struct leak_report *report)
{
    vec_sort(&report->leaks, compare_leaks);
    struct map by_defect = {0};
    uint32_t kept = 0;
    for (size_t i = 0; i < report->leaks.count; i++) {
        const struct leak *leak = &report->leaks.items[i];
        uint64_t defect = defect_of(leak);
        uint32_t first = defect != 0 ? map_get_or_set(&by_defect, defect, kept) : kept;
        if (first == kept)
            report->leaks.items[kept++] = *leak;
        else
            merge(&report->arena, &report->leaks.items[first], leak);
    }
    report->leaks.count = kept;
    map_free(&by_defect);
    vec_sort(&report->leaks, compare_leaks);
}
