// Writes the totals, the shares and the prediction.
#include "viz/trace/blame.h"
#include "viz/trace/graph_json.h"

static void write_cost(struct json *json, const char *key, struct cost cost)
{
    json_open_object(json, key);
    json_cost_members(json, cost);
    json_close_object(json);
}

static void write_roots(struct json *json, const struct graph *graph, const struct blame *blame)
{
    json_open_array(json, "roots");
    for (size_t i = 0; i < blame->roots.count; i++) {
        const struct root_share *root = &blame->roots.items[i];
        const struct event *first =
            root->first == NO_INDEX ? NULL : &graph->events.items[root->first];
        json_open_object(json, NULL);
        json_string(json, "kind", first ? graph_text(graph, first->kind) : "unknown");
        json_string(json, "label", first ? graph_text(graph, first->label) : "requests");
        json_bool(json, "known", first && first->is_root);
        json_integer(json, "count", root->count);
        json_index(json, "first_event", root->first);
        json_index(json, "hottest_event", root->longest);
        json_cost_members(json, root->cost);
        json_close_object(json);
    }
    json_close_array(json);
}

static void write_scripts(struct json *json, const struct graph *graph, const struct blame *blame)
{
    json_open_array(json, "scripts");
    for (size_t i = 0; i < blame->scripts.count; i++) {
        const struct script_share *script = &blame->scripts.items[i];
        json_open_object(json, NULL);
        json_string(json, "url", script->url ? graph_text(graph, script->url) : NULL);
        json_cost_members(json, script->cost);
        json_close_object(json);
    }
    json_close_array(json);
}

static void write_blocks(struct json *json, const struct graph *graph,
                         const struct blocking *blocking)
{
    json_open_array(json, "blocked");
    for (size_t i = 0; i < blocking->blocks.count; i++) {
        const struct block *block = &blocking->blocks.items[i];
        json_open_object(json, NULL);
        json_string(json, "url", graph_text(graph, graph->requests.items[block->request].url));
        json_string(json, "rule", block->rule->text);
        json_string(json, "list", block->rule->list);
        json_integer(json, "line", block->rule->line);
        json_cost_members(json, block->cost);
        json_close_object(json);
    }
    json_close_array(json);
}

static void write_filter(struct json *json, const struct blame_view *view)
{
    const size_t *lines = view->filters->lines;
    json_open_object(json, "filter");
    json_integer(json, "rules", (int64_t)lines[LINE_RULE]);
    json_open_object(json, "skipped");
    json_integer(json, "cosmetic", (int64_t)lines[LINE_COSMETIC]);
    json_integer(json, "unsupported", (int64_t)lines[LINE_UNSUPPORTED]);
    json_integer(json, "invalid", (int64_t)lines[LINE_INVALID]);
    json_close_object(json);
    write_cost(json, "saved", view->blocking->saved);
    json_integer(json, "remaining_bytes",
                 (int64_t)(view->blame->total.bytes - view->blocking->saved.bytes));
    write_blocks(json, view->graph, view->blocking);
    json_close_object(json);
}

void write_blame_json(FILE *stream, const struct blame_view *view)
{
    const struct graph *graph = view->graph;
    struct json json = {.stream = stream, .line_depth = 2};
    json_open_object(&json, NULL);
    json_integer(&json, "version", 1);
    json_bool(&json, "saw_network", graph->saw_network);
    write_cost(&json, "total", view->blame->total);
    write_roots(&json, graph, view->blame);
    write_scripts(&json, graph, view->blame);
    if (view->filters)
        write_filter(&json, view);
    json_open_array(&json, "requests");
    for (size_t i = 0; i < graph->requests.count; i++) {
        json_open_object(&json, NULL);
        json_request_members(&json, graph, &graph->requests.items[i]);
        if (view->filters)
            json_bool(&json, "saved", view->blocking->is_saved[i]);
        json_close_object(&json);
    }
    json_close_array(&json);
    json_warnings_member(&json, graph);
    json_close_object(&json);
}
