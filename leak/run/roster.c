// Finds which targets share a heap, and which heaps can be spoken to.
#include "leak/run/roster.h"

// Of one script. Workers that pile up are a leak of their own, and all alike.
enum { MOST_ALIKE = 8 };

static const double ANSWER_SECONDS = 3;
static const double ANSWER_AGAIN_SECONDS = 0.05;

bool heap_is_tab(const struct heap *heap)
{
    return heap->targets.items[0] == session_tab(heap->session);
}

static void add_new_targets(struct roster *roster, unsigned round)
{
    for (struct target *target; (target = session_target(roster->session, roster->targets_seen));
         roster->targets_seen++) {
        if (!target->alive || string_equal(target->type, "worklet"))
            continue;
        struct heap *heap = memory_new(1, sizeof *heap);
        *heap = (struct heap){.session = roster->session, .first_round = round};
        vec_push(&heap->targets, target);
        vec_push(&roster->all, heap);
    }
}

// Gives its target to an earlier heap, if that turns out to be the same.
static void identify(struct roster *roster, struct heap *heap)
{
    struct error error;
    cJSON *reply =
        session_command(roster->session, heap_target(heap), "Runtime.getIsolateId", NULL, &error);
    heap->isolate = string_copy(json_string_at(reply, "id"));
    cJSON_Delete(reply);
    for (size_t i = 0; roster->all.items[i] != heap && heap->isolate[0]; i++) {
        struct heap *earlier = roster->all.items[i];
        if (earlier->isolate && heap_target(earlier) &&
            string_equal(earlier->isolate, heap->isolate)) {
            vec_push(&earlier->targets, heap->targets.items[0]);
            heap->targets.count = 0;
            return;
        }
    }
}

static void call_roll(struct roster *roster)
{
    for (size_t i = 0; i < roster->all.count; i++) {
        struct heap *heap = roster->all.items[i];
        if (!heap_target(heap))
            continue;
        double seconds = heap->is_blocked ? ANSWER_AGAIN_SECONDS : ANSWER_SECONDS;
        heap->is_blocked =
            !heap_is_tab(heap) && !session_responds(roster->session, heap_target(heap), seconds);
        if (!heap_target(heap))
            continue;
        heap->was_blocked |= heap->is_blocked;
        if (!heap->is_blocked && !heap->isolate)
            identify(roster, heap);
    }
}

bool heap_is_ready(const struct heap *heap)
{
    return heap_target(heap) && !heap->is_blocked;
}

bool heap_can_be_skipped(struct heap *heap)
{
    if (heap_is_tab(heap) || !session_is_usable(heap->session))
        return false;
    if (heap_target(heap) &&
        session_responds(heap->session, heap_target(heap), ANSWER_AGAIN_SECONDS))
        return false;
    heap->is_blocked = true;
    heap->was_blocked |= heap_target(heap) != NULL;
    return true;
}

// What went before a new document says nothing of it.
static void notice_navigation(struct roster *roster)
{
    const struct realm *page = session_page(roster->session);
    for (size_t i = 0; page != roster->page && i < roster->all.count; i++) {
        if (heap_has_target(roster->all.items[i], session_tab(roster->session)))
            heap_forget(roster->all.items[i]);
    }
    roster->page = page;
}

void roster_call(struct roster *roster, unsigned round)
{
    add_new_targets(roster, round);
    notice_navigation(roster);
    call_roll(roster);
}

// One that first appears after the first round may be gone after the next.
void roster_consider(struct roster *roster, struct heap *heap, unsigned round)
{
    unsigned alike = 0;
    unsigned followed = 0;
    for (size_t i = 0; i < roster->all.count; i++) {
        const struct heap *other = roster->all.items[i];
        followed += other->number != 0;
        alike += other->number != 0 && heap_target(other) &&
                 string_equal(other->targets.items[0]->url, heap->targets.items[0]->url);
    }
    if (heap->first_round < round && alike < (heap->first_round == 0 ? MOST_ALIKE : 2))
        heap->number = followed + 1;
}

void roster_free(struct roster *roster)
{
    for (size_t i = 0; i < roster->all.count; i++)
        heap_free(roster->all.items[i]);
    vec_free(&roster->all);
}
