// Makes the result of a `leak` run from its records alone.
//
// Each of these fills a zeroed report, ranked and with its stacks resolved, which the caller frees
// after failure too.
#pragma once

#include "base/error.h"
#include "base/fetcher.h"
#include "leak/report.h"

// Sources that the trace lacks are asked of `fetcher`, unless that is zeroed.
bool evidence_judge_trace(const char *path, struct fetcher fetcher, struct leak_report *report,
                          struct error *error) MUST_CHECK;

// For records of the collector's alone, as snapshot files give.
bool evidence_judge_records(struct bytes records, struct leak_report *report, struct error *error)
    MUST_CHECK;
