// What a graph builder holds until the events are put in order.
#pragma once

#include "causal/graph.h"

// An event's edges and notes may arrive at any time, so they are kept in lists, newest first. In a
// builder, `edges_end` and `notes_end` are the heads of those lists.
struct pending_edge {
    uint32_t next;
    uint32_t action;
    uint32_t context; // of the action
    enum edge_kind kind;
};

struct pending_note {
    uint32_t next;
    struct note note;
};

struct pending_context {
    VEC(struct event) events;
    VEC(struct action) actions;
    uint32_t stray_notes; // the list of those whose event is not known
};

// One end of an edge between contexts: the action that sent, or the event that received.
struct link_end {
    uint64_t link;
    uint32_t index;
    uint32_t context : 24;
    uint32_t kind : 8;
};

// A URL that an action asked for, or whose loading made an event, as the agent saw it.
struct url_use {
    uint32_t url;
    uint32_t context;
    uint32_t index; // of the action or the event
    uint64_t time_us;
    bool is_doubtful;    // of an ask: a text that names the URL is the likelier cause
    bool has_no_element; // of a doubtful ask: but the document's HTML does not name it
};

// A request as the collector saw it.
struct transfer {
    struct request request; // its time counts from the Unix epoch
    uint64_t host;
    uint32_t referrer;
    uint32_t context;      // of request.action
    bool is_while_parsing; // `referrer` is the document that was being parsed, whoever asked
};

struct graph_builder {
    struct graph *graph;
    struct record_visitor others;
    VEC(struct pending_context) contexts;
    VEC(struct pending_edge) edges;
    VEC(struct pending_note) notes;
    VEC(struct link_end) sends;
    VEC(struct link_end) receives;
    VEC(struct url_use) asks;
    VEC(struct url_use) loads;
    VEC(struct host_record) hosts;
    VEC(struct transfer) transfers;
    uint64_t record_count;
};

static inline void builder_add_edge(struct graph_builder *builder, struct event *to,
                                    struct pending_edge edge)
{
    edge.next = to->edges_end;
    to->edges_end = (uint32_t)builder->edges.count;
    vec_push(&builder->edges, edge);
}
