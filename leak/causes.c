// Ties the stacks of leaks to the events that led to them.
#include "leak/causes.h"

#include "base/url.h"
#include "leak/askers.h"
#include "symbols/library.h"
#include "symbols/place.h"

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

static void go_on_with(struct leak_stack *stack, struct stack outer, struct arena *arena)
{
    stack->stack =
        leak_stack_joined(&(struct leak_stack){.stack = stack->stack, .asker = outer}, arena);
}

// Of a stack without symbols: the outermost library script before the app's. NULL if there is none.
static const char *library_called(struct stack stack)
{
    const char *url = NULL;
    for (size_t i = 0; i < stack.count; i++) {
        const struct frame *frame = &stack.frames[i];
        if (frame->module || !url_is_web(frame->url))
            continue;
        if (!is_library_url(frame->url))
            break;
        url = frame->url;
    }
    return url;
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

// Released ids come from the stack, which takes in the app's call only outside a JavaScript heap.
static void add_asker(struct leak_stack *stack, enum leak_space space, const struct graph *graph,
                      const struct chain *chain, struct symbols *symbols, struct arena *arena)
{
    struct stack call = last_call_of_app(graph, chain, symbols, arena);
    if (call.count && space >= SPACE_WASM)
        go_on_with(stack, call, arena);
    else
        stack->asker = call.count ? call : waiting_call_of_app(graph, chain, symbols, arena);
}

void causes_add(struct leak *leak, const struct graph *graph, struct symbols *symbols,
                struct arena *arena)
{
    for (size_t i = 0; i < leak->stack_count; i++) {
        struct leak_stack *stack = &leak->stacks[i];
        const char *library_url = library_called(stack->stack);
        stack->library_url = library_url ? arena_string(arena, library_url) : NULL;
        stack->stack = symbols_resolve(symbols, stack->stack, arena);
        if (stack->awaiters.count && !runs_through_app(stack->stack)) {
            struct stack awaiters = symbols_resolve(symbols, stack->awaiters, arena);
            go_on_with(stack, first_call_of_app(awaiters), arena);
        }
        uint32_t event = graph_find(graph, stack->context_key, stack->event);
        if (event == NO_INDEX)
            continue;
        struct chain chain = chain_folded(graph, event);
        fill_cause(stack, graph, &chain, arena);
        if (!runs_through_app(stack->stack))
            add_asker(stack, leak->space, graph, &chain, symbols, arena);
        chain_free(&chain);
    }
}
