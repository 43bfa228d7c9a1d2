// A graph and its parts as JSON.
#pragma once

#include "causal/blame.h"
#include "viz/json.h"

// `shown` says for each event whether to write it; NULL for all.
void write_graph_json(FILE *stream, const struct graph *graph, const bool *shown);

// NO_INDEX is written as null.
void json_index(struct json *json, const char *key, uint32_t index);
void json_edge(struct json *json, const struct graph *graph, const struct edge *edge, uint32_t to);

// These write members into an open object.
void json_event_members(struct json *json, const struct graph *graph, uint32_t event);
void json_action_members(struct json *json, const struct graph *graph, const struct edge *edge);
void json_request_members(struct json *json, const struct graph *graph,
                          const struct request *request);
void json_cost_members(struct json *json, struct cost cost);
void json_warnings_member(struct json *json, const struct graph *graph);
