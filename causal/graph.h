// The happens-before graph of a trace.
//
// An event's index is the id that users see. Events are in order of time, as far as their causes
// allow, and every edge leads to a higher index: the graph has no cycle, and one pass over it meets
// each cause before its effects.
//
// A zeroed graph is empty. It owns its trace and all that it hands out; its owner calls graph_free.
#pragma once

#include "trace/trace.h"

enum edge_kind { EDGE_TRIGGER, EDGE_REGISTRATION, EDGE_JOIN, EDGE_KINDS };

// `kind`, `label` and every `name` below are indices for graph_text.
struct event {
    uint64_t start_us;    // after the trace began
    uint32_t duration_us; // nested events included
    uint32_t own_us;      // in which no other event ran
    uint32_t kind;
    uint32_t label;
    uint32_t context : 31; // into trace.contexts
    uint32_t is_root : 1;  // real input, or a navigation by the user
    uint32_t agent_id;     // by which the records of its context name it
    uint32_t edges_end;
    uint32_t notes_end;
};

// Something that an event did which may cause others.
struct action {
    uint32_t agent_id;
    uint32_t place; // of its event, among those of its context
    uint32_t name;
    uint32_t stack;
};

struct edge {
    uint32_t from;
    uint32_t action; // among those of the context of `from`
    enum edge_kind kind;
};

enum note_kind { NOTE_MARK, NOTE_ERROR, NOTE_EXPORT, NOTE_IMPORT };

// Something that happened during an event.
struct note {
    enum note_kind kind;
    uint32_t name;
    uint32_t detail; // the stack of an error; the module of a call
    uint32_t count;
    uint32_t minified; // the real name of an export, if `name` is one that its glue gave it; or ""
};

// Something that the browser loaded.
struct request {
    uint32_t url;
    uint32_t type;     // "Script", "Image"...; "" if only the agent saw it
    uint32_t document; // the URL of the page, frame or worker
    uint32_t failure;
    uint32_t status;
    uint64_t start_us;
    uint64_t duration_us;
    uint64_t bytes;
    bool is_tab;      // it loads the tab's own document
    bool is_redirect; // of `parent`

    // Each may be NO_INDEX.
    uint32_t event;  // that caused it
    uint32_t action; // by which that event did so; known if the event is
    uint32_t parent; // the earlier request that redirected to it, or whose text names it
};

struct graph_context {
    VEC(uint32_t) events;
    VEC(struct action) actions;
};

struct graph {
    struct trace trace;
    uint64_t origin_us; // when the trace began, from the Unix epoch
    VEC(struct event) events;
    VEC(struct edge) edges;             // by the event that they lead to
    VEC(struct note) notes;             // by event
    VEC(struct request) requests;       // first those that the collector saw
    VEC(struct graph_context) contexts; // in step with trace.contexts
    bool saw_network;                   // if not, no request has its bytes
};

// Reads a trace file; "-" is standard input. `others`, which may be zeroed, is shown the records
// that are no part of the graph. The caller calls graph_free, after failure too.
bool graph_read(struct graph *graph, const char *path, struct record_visitor others,
                struct error *error) MUST_CHECK;

void graph_free(struct graph *graph);

// The event that the context `key` calls `agent_id`, or NO_INDEX.
uint32_t graph_find(const struct graph *graph, uint64_t key, uint64_t agent_id);

static inline const char *graph_text(const struct graph *graph, uint32_t name)
{
    return names_text(&graph->trace.names, name);
}

// For `for (const struct edge *edge = edges.first; edge < edges.end; edge++)`.
struct edges {
    const struct edge *first, *end;
};

struct notes {
    const struct note *first, *end;
};

// The edges that lead to an event.
static inline struct edges graph_edges(const struct graph *graph, uint32_t event)
{
    uint32_t first = event ? graph->events.items[event - 1].edges_end : 0;
    return (struct edges){graph->edges.items + first,
                          graph->edges.items + graph->events.items[event].edges_end};
}

static inline struct notes graph_notes(const struct graph *graph, uint32_t event)
{
    uint32_t first = event ? graph->events.items[event - 1].notes_end : 0;
    return (struct notes){graph->notes.items + first,
                          graph->notes.items + graph->events.items[event].notes_end};
}

// An action of `event`, as an edge or a request names it.
static inline const struct action *graph_action(const struct graph *graph, uint32_t event,
                                                uint32_t action)
{
    return &graph->contexts.items[graph->events.items[event].context].actions.items[action];
}

// The stack of an action or an error of `event`.
static inline struct stack graph_stack(const struct graph *graph, uint32_t event, uint32_t stack)
{
    return trace_stack(&graph->trace, graph->events.items[event].context, stack);
}

// The name of the module that a note of `event` calls, or is called from.
const char *graph_module(const struct graph *graph, uint32_t event, const struct note *call);

// The edge that best explains an event: its last trigger, or else the last thing that it waited
// for. NULL for a root cause, and where the cause is unknown.
const struct edge *graph_cause(const struct graph *graph, uint32_t event);

bool graph_cause_is_known(const struct graph *graph, uint32_t event);
size_t graph_count_known(const struct graph *graph);

// How often an event called into Wasm exports.
uint64_t graph_wasm_calls(const struct graph *graph, uint32_t event);

const char *edge_kind_name(enum edge_kind kind);
