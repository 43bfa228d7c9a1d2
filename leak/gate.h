// Decides which leaks fail a run. A zeroed gate lets none pass; its owner calls leak_gate_free.
#pragma once

#include "leak/ignore.h"

struct leak_gate {
    double budget;    // bytes a round, for all the leaks that are neither known nor ignored
    double tolerance; // the factor by which a leak of the baseline may grow; 0 for any
    bool strict;      // suspects are judged as leaks are
    struct leak_report baseline;
    struct ignore_list ignored;
};

// Reads a size such as "4096", "10KB" or "1.5 MiB".
bool leak_gate_set_budget(struct leak_gate *gate, const char *size, struct error *error) MUST_CHECK;

// Reads a factor of at least 1, such as "1.5" or "2x".
bool leak_gate_set_tolerance(struct leak_gate *gate, const char *factor, struct error *error)
    MUST_CHECK;

// Gives each leak and suspect its verdict. They have their ids.
void leak_gate_judge(struct leak_gate *gate, struct leak_report *report);

void leak_gate_free(struct leak_gate *gate);
