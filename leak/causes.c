// Ties the stacks of leaks to the events that led to them.
#include "leak/causes.h"

#include "base/url.h"
#include "causal/chain.h"
#include "symbols/place.h"

static bool runs_through_app(struct stack stack)
{
    const struct frame *culprit = stack_culprit(stack);
    return culprit && !culprit->library && !url_has_scheme(culprit->url, "wcause:");
}

// A library may instantiate after a fetch, or allocate in a worker of its own. The last call of the
// app on the way there is then the one to change. Empty if there is none.
static struct stack last_call_of_app(const struct graph *graph, const struct chain *chain,
                                     struct symbols *symbols, struct arena *arena)
{
    for (size_t i = chain->steps.count; i-- > 1;) {
        const struct edge *edge = chain->steps.items[i].edge;
        const struct action *action = graph_action(graph, edge->from, edge->action);
        struct stack stack =
            symbols_resolve(symbols, graph_stack(graph, edge->from, action->stack), arena);
        if (runs_through_app(stack))
            return stack;
    }
    return (struct stack){0};
}

// The first run of the app's frames, after the library's function that it called.
static struct stack first_call_of_app(struct stack stack)
{
    size_t first = 0;
    while (first < stack.count && stack.frames[first].library)
        first++;
    size_t end = first;
    while (end < stack.count && !stack.frames[end].library)
        end++;
    if (first == end)
        return (struct stack){0};
    first -= first > 0;
    return (struct stack){stack.frames + first, end - first};
}

static struct stack joined(struct stack inner, struct stack outer, struct arena *arena)
{
    struct stack both = {.count = inner.count + outer.count};
    both.frames = arena_new(arena, both.count, sizeof *both.frames);
    for (size_t i = 0; i < both.count; i++)
        both.frames[i] = i < inner.count ? inner.frames[i] : outer.frames[i - inner.count];
    return both;
}

static void fill_cause(struct leak_stack *stack, const struct graph *graph,
                       const struct chain *chain, struct arena *arena)
{
    stack->cause_count = chain->steps.count;
    stack->cause = arena_new(arena, stack->cause_count, sizeof *stack->cause);
    for (size_t i = 0; i < stack->cause_count; i++) {
        const struct event *step = &graph->events.items[chain->steps.items[i].event];
        stack->cause[i] = (struct leak_cause){arena_string(arena, graph_text(graph, step->kind)),
                                              arena_string(arena, graph_text(graph, step->label))};
    }
}

void causes_add(struct leak *leak, const struct graph *graph, struct symbols *symbols,
                struct arena *arena)
{
    for (size_t i = 0; i < leak->stack_count; i++) {
        struct leak_stack *stack = &leak->stacks[i];
        stack->stack = symbols_resolve(symbols, stack->stack, arena);
        if (stack->awaiters.count && !runs_through_app(stack->stack)) {
            struct stack awaiters = symbols_resolve(symbols, stack->awaiters, arena);
            stack->stack = joined(stack->stack, first_call_of_app(awaiters), arena);
        }
        uint32_t event = graph_find(graph, stack->context_key, stack->event);
        if (event == NO_INDEX)
            continue;
        struct chain chain = chain_folded(graph, event);
        fill_cause(stack, graph, &chain, arena);
        if (leak->space >= SPACE_WASM && !runs_through_app(stack->stack))
            stack->stack =
                joined(stack->stack, last_call_of_app(graph, &chain, symbols, arena), arena);
        chain_free(&chain);
    }
}
