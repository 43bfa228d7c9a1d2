// Lists events, or host interactions, one a line or as JSON.
#pragma once

#include "causal/graph.h"
#include "viz/json.h"
#include "viz/terminal.h"
#include "viz/trace/authors.h"

// Set all up to `as_json`, and call begin, add for each, and end.
struct event_list {
    FILE *stream;
    const struct graph *graph;
    bool of_interactions;
    bool as_json;

    size_t count;
    struct terminal out;
    struct json json;
    struct map request_by_event;
    struct authors authors; // the first of each
};

void event_list_begin(struct event_list *list);
void event_list_add(struct event_list *list, uint32_t event);
void event_list_add_interaction(struct event_list *list, uint64_t number, uint32_t event,
                                const char *kind, const char *text);
void event_list_end(struct event_list *list);
