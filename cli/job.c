// Reads a trace into a graph, and looks after the output.
#include "cli/job.h"

#include "base/hash.h"
#include "cli/messages.h"
#include "symbols/place.h"
#include "symbols/symbols.h"

static uint32_t readable_name(struct graph *graph, struct symbols *symbols, uint32_t context,
                              const struct note *call)
{
    const struct trace_module *module = trace_module(&graph->trace, context, call->detail);
    if (!module)
        return call->name;
    struct bytes name = symbols_export_name(symbols, module->hash, graph_text(graph, call->name));
    return names_intern(&graph->trace.names, name);
}

// Release builds call sqlite3_step "S", but the script that loads them still tells its name.
static void name_exports(struct graph *graph, struct given_files *given)
{
    struct symbols *symbols = symbols_open(&graph->trace, (struct fetcher){.given = given});
    struct map known = {0};
    for (uint32_t event = 0, at = 0; event < graph->events.count; event++) {
        uint32_t context = graph->events.items[event].context;
        for (; at < graph->events.items[event].notes_end; at++) {
            struct note *note = &graph->notes.items[at];
            if (note->kind != NOTE_EXPORT)
                continue;
            uint64_t key = hash_combine((uint64_t)context << 32 | note->detail, note->name);
            uint32_t name = map_get(&known, key);
            if (name == NO_INDEX) {
                name = readable_name(graph, symbols, context, note);
                map_set(&known, key, name);
            }
            note->minified = name == note->name ? 0 : note->name;
            note->name = name;
        }
    }
    map_free(&known);
    symbols_free(symbols);
}

bool job_begin(struct job *job, const char *trace_path, const char *output_path,
               struct error *error)
{
    if (output_path && file_is_same(trace_path, output_path))
        return fail(error, "the output would replace the trace, %s\nGive -o another name.",
                    trace_path);
    if (!symbol_options_open(job->symbols, &job->given, error) ||
        !output_open(&job->output, output_path, OUTPUT_SHARED, error))
        return false;
    bool is_read = job->query.options
                       ? replay_query_read(&job->query, &job->graph, trace_path, error)
                       : graph_read(&job->graph, trace_path, (struct record_visitor){0}, error);
    if (!is_read)
        return false;
    name_exports(&job->graph, job->given);
    if (job->query.options)
        symbols_name_modules(&job->graph.trace, job->given);
    return true;
}

void job_resolve_stacks(struct job *job)
{
    symbols_resolve_trace(&job->graph.trace, job->given);
}

static bool lacks_names(const struct trace *trace)
{
    for (size_t i = 0; i < trace->contexts.count; i++)
        for (size_t j = 0; j < trace->contexts.items[i].stacks.count; j++)
            if (has_nameless_frame(trace->contexts.items[i].stacks.items[j]))
                return true;
    return false;
}

enum status job_end(struct job *job, bool ok, struct error *error)
{
    ok = ok && output_commit(&job->output, error);
    given_warn_of_unused(job->given, &job->graph.trace);
    say_warnings(&job->graph.trace.warnings);
    if (ok && lacks_names(&job->graph.trace))
        say("%s", NAMES_HINT);
    given_free(job->given);
    output_discard(&job->output);
    replay_query_free(&job->query);
    graph_free(&job->graph);
    return ok ? STATUS_CLEAN : STATUS_FAILED;
}
