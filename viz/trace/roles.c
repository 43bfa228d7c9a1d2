// Events are alike if they run the same code of the app's, whatever library frames lie between.
#include "viz/trace/roles.h"

#include "base/hash.h"
#include "base/url.h"
#include "causal/chain.h"
#include "viz/trace/titles.h"

// A blob's URL is new each time.
static uint64_t name_signature(const char *text)
{
    return url_has_scheme(text, "blob:") ? 0 : text_signature(text);
}

static uint32_t code_of(const struct authors *authors, uint32_t index)
{
    const struct graph *graph = authors->graph;
    const struct event *event = &graph->events.items[index];
    const char *label = graph_text(graph, event->label);
    uint64_t code = hash_combine(name_signature(graph->trace.contexts.items[event->context].url),
                                 name_signature(label));
    if (authors->library_of[index] || event->is_root || event_source(graph, index))
        return (uint32_t)hash_combine(code, authors->library_of[index]);

    const struct edge *edge = blame_edge(graph, index);
    const struct stack_author *asker = edge_author(authors, edge);
    const struct frame *entry = stack_author(authors, index, authors->witness_of[index])->entry;
    if (entry && asker->library)
        code = hash_combine(code, text_signature(frame_name(entry).text));

    // A callback with a name is the same from wherever it is asked for, as in a loop. One without
    // bears that of the API.
    bool has_name = edge && *label && callback_noun(graph_text(graph, event->kind)) &&
                    graph_action(graph, edge->from, edge->action)->name != event->label;
    return (uint32_t)(has_name && !asker->library ? code : hash_combine(code, asker->lines));
}

struct role *roles_of(const struct authors *authors)
{
    const struct graph *graph = authors->graph;
    struct role *roles = memory_new(graph->events.count, sizeof *roles);
    struct map first_by_key = {0};
    for (uint32_t event = 0; event < graph->events.count; event++) {
        uint32_t first = map_get_or_set(&first_by_key, title_key(authors, event), event);
        roles[event] = (struct role){
            .library = authors->library_of[event],
            .code = first < event ? roles[first].code : code_of(authors, event),
            .site = edge_author(authors, graph_cause(graph, event))->lines,
        };
    }
    map_free(&first_by_key);
    return roles;
}
