// Reads a trace into a graph, and looks after the output.
#include "cli/causal/job.h"

#include <sys/stat.h>

#include "cli/messages.h"

static bool is_same_file(const char *a, const char *b)
{
    struct stat one;
    struct stat other;
    return stat(a, &one) == 0 && stat(b, &other) == 0 && S_ISREG(one.st_mode) &&
           one.st_dev == other.st_dev && one.st_ino == other.st_ino;
}

bool job_begin(struct job *job, const char *trace_path, const char *output_path, struct error *error)
{
    if (output_path && is_same_file(trace_path, output_path))
        return fail(error, "the output would replace the trace, %s\nGive -o another name.", trace_path);
    return output_open(&job->output, output_path, OUTPUT_SHARED, error) &&
           graph_read(&job->graph, trace_path, (struct record_visitor){0}, error);
}

enum status job_end(struct job *job, bool ok, struct error *error)
{
    ok = ok && output_commit(&job->output, error);
    say_warnings(&job->graph.trace.warnings);
    output_discard(&job->output);
    graph_free(&job->graph);
    return ok ? STATUS_CLEAN : STATUS_FAILED;
}
