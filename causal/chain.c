// Follows causes back to the root, and erases the loops on the way.
#include "causal/chain.h"

#include "base/hash.h"

// Twice is not yet a loop.
enum { LEAST_TURNS = 3 };

struct chain chain_of(const struct graph *graph, uint32_t event)
{
    size_t length = 1;
    for (const struct edge *edge = graph_cause(graph, event); edge; length++)
        edge = graph_cause(graph, edge->from);

    struct chain chain = {0};
    vec_reserve(&chain.steps, length);
    chain.steps.count = length;
    while (length-- > 0) {
        const struct edge *edge = graph_cause(graph, event);
        chain.steps.items[length] = (struct step){event, edge, 1, event, 0};
        if (edge)
            event = edge->from;
    }
    return chain;
}

uint64_t text_signature(const char *text)
{
    uint64_t hash = 0;
    for (; *text; text++) {
        if (*text < '0' || *text > '9')
            hash = hash * 131 + (uint8_t)*text;
    }
    return hash;
}

uint64_t event_signature(const struct graph *graph, uint32_t index, const struct edge *cause)
{
    const struct event *event = &graph->events.items[index];
    uint64_t hash = hash_combine(text_signature(graph_text(graph, event->label)),
                                 (uint64_t)event->context << 32 | event->kind);
    if (!cause)
        return hash;
    const struct action *action = graph_action(graph, cause->from, cause->action);
    return hash_combine(hash, (uint64_t)action->name << 32 | action->stack);
}

// The steps of a chain that look alike.
struct likeness {
    uint32_t last;
    uint32_t left; // how many are yet to be passed
};

struct chain chain_folded(const struct graph *graph, uint32_t event)
{
    struct chain chain = chain_of(graph, event);
    struct step *steps = chain.steps.items;
    uint32_t *likeness_of = memory_new(chain.steps.count, sizeof *likeness_of);
    VEC(struct likeness) likenesses = {0};
    struct map by_signature = {0};
    for (uint32_t i = 0; i < chain.steps.count; i++) {
        uint64_t signature = event_signature(graph, steps[i].event, steps[i].edge);
        likeness_of[i] = map_get_or_set(&by_signature, signature, (uint32_t)likenesses.count);
        vec_resize(&likenesses, by_signature.count);
        likenesses.items[likeness_of[i]].last = i;
        likenesses.items[likeness_of[i]].left++;
    }

    size_t kept = 0;
    for (uint32_t i = 0; i < chain.steps.count;) {
        struct likeness like = likenesses.items[likeness_of[i]];
        uint32_t last = like.left >= LEAST_TURNS ? like.last : i;
        steps[kept++] = (struct step){steps[last].event, steps[last].edge, last > i ? like.left : 1,
                                      steps[i].event, last - i};
        while (i <= last)
            likenesses.items[likeness_of[i++]].left--;
    }
    chain.steps.count = kept;
    map_free(&by_signature);
    vec_free(&likenesses);
    free(likeness_of);
    return chain;
}

void chain_free(struct chain *chain)
{
    vec_free(&chain->steps);
}
