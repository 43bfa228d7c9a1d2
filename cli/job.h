// What each command that answers from a trace does first and last.
#pragma once

#include "base/file.h"
#include "causal/select.h"
#include "cli/browser_options.h"
#include "cli/command.h"
#include "cli/replay_options.h"
#include "cli/symbol_options.h"
#include "replay/analyses/answers.h"

// A zeroed job has not begun. Set `query.options` to have the recordings for replay read too.
struct job {
    struct replay_query query;
    struct graph graph;
    struct output output;
    struct words symbols; // the values of --symbols
    struct given_files *given;
};

// Opens the output, which may be NULL, and reads the trace. Follow it with job_end, whatever it
// gives.
bool job_begin(struct job *job, const char *trace_path, const char *output_path,
               struct error *error) MUST_CHECK;

// Gives every stack of the trace its names and lines. Take stacks from the trace only after this.
void job_resolve_stacks(struct job *job);

// Repeats the trace's warnings, keeps the output if all went well, and frees the job.
enum status job_end(struct job *job, bool ok, struct error *error);

#define EVENT_FORMS                                                                                \
    "EVENT is an id from `wcause events`; mark:NAME, where the page called performance.mark; "     \
    "wasm:EXPORT, a call into Wasm; request:URL-PART; error, an uncaught error or trap; or "       \
    "replay:N, the Nth host interaction of a replay. Where a name has several matches, the first " \
    "is taken, and #N after it takes the Nth."
