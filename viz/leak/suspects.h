// Which suspects a report for people has room for.
#pragma once

#include "leak/report.h"

enum { MAX_SHOWN_SUSPECTS = 20 };

struct shown_suspects {
    size_t indices[MAX_SHOWN_SUSPECTS]; // by rank
    size_t count;
    size_t left_out;
};

// At most `most`, which is no more than MAX_SHOWN_SUSPECTS. Those that the gate excuses are the
// first to be left out.
struct shown_suspects suspects_to_show(const struct leak_report *report, size_t most);
