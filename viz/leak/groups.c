// Merges stacks by their frames in the app's own code.
#include "viz/leak/groups.h"

#include "base/hash.h"
#include "base/map.h"
#include "symbols/place.h"

static uint64_t hash_own_frames(struct stack stack)
{
    const struct frame *culprit = stack_culprit(stack);
    uint64_t hash = 0;
    for (size_t i = 0; i < stack.count; i++) {
        const struct frame *frame = &stack.frames[i];
        if (frame->library && !culprit->library)
            continue;
        hash = hash_combine(hash, hash_bytes(bytes_of(frame->url)));
        hash = hash_combine(hash, (uint64_t)frame->line << 32 | frame->column);
        hash = hash_combine(hash, frame->line ? 0 : frame->offset);
    }
    return hash;
}

stack_groups group_stacks(const struct leak *leak, bool keep_apart)
{
    stack_groups groups = {0};
    struct map group_by_hash = {0};
    const struct leak_stack *main_stack = leak_lead_stack(leak);
    for (size_t i = 0; i <= leak->stack_count && main_stack; i++) {
        const struct leak_stack *stack = i ? &leak->stacks[i - 1] : main_stack;
        if (i && stack == main_stack)
            continue;
        uint64_t hash = keep_apart ? i : hash_own_frames(stack->stack);
        uint32_t index = map_get_or_set(&group_by_hash, hash, (uint32_t)groups.count);
        if (index >= groups.count) {
            vec_push(&groups, (struct stack_group){*stack, 1});
            continue;
        }
        groups.items[index].stack.count += stack->count;
        groups.items[index].stack.bytes += stack->bytes;
        groups.items[index].size++;
    }
    map_free(&group_by_hash);
    return groups;
}
