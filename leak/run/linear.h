// The part of `leak` that follows Wasm: linear memory, tables, instances, memories and workers.
//
// The order of calls: linear_new, linear_configure, session_start, linear_attach; linear_measure
// once before the first round and once after each; linear_examine; linear_find_awaiters;
// linear_report; linear_free.
#pragma once

#include "cli/allocator_options.h"
#include "collector/loop.h"
#include "collector/session.h"
#include "leak/report.h"
#include "trace/trace.h"

struct linear;

// Fails if the options are malformed. The caller calls linear_free.
struct linear *linear_new(const struct allocator_options *options, struct error *error) MUST_CHECK;

// Adds to the object that becomes session_settings.agent_config.
void linear_configure(const struct linear *linear, cJSON *agent_config);

void linear_attach(struct linear *linear, struct session *session);

// Call it after garbage has been collected, finalizers have run, and garbage has been collected
// again, in every page and worker.
bool linear_measure(struct linear *linear, struct error *error) MUST_CHECK;

// Whether the page would soon run out of Wasm memory, if the loop went on.
bool linear_nears_limits(const struct linear *linear);

// Whether one more round, with its measurement, would settle a doubt. It says so only a bounded
// number of times after the first time that it is asked.
bool linear_wants_round(struct linear *linear);

// Call it straight after the last measurement, while the page lives: it follows the pointers to
// the blocks that leak.
bool linear_examine(struct linear *linear, struct error *error) MUST_CHECK;

// If anything leaks, runs one more round, to learn which calls were waiting for the code that does.
bool linear_find_awaiters(struct linear *linear, struct loop *loop, struct error *error) MUST_CHECK;

// Adds leaks, heaps and warnings. `trace` is the session's, flushed after linear_examine; the
// stacks come from it, without symbols or causes.
void linear_report(struct linear *linear, const struct trace *trace, struct leak_report *report);

// Takes NULL.
void linear_free(struct linear *linear);
