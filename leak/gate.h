// Decides which leaks fail a run. A zeroed gate lets none pass; its owner calls leak_gate_free.
#pragma once

#include "leak/ignore.h"

struct leak_gate {
    double budget; // bytes a round, for all the leaks that are neither known nor ignored
    struct leak_report baseline;
    struct ignore_list ignored;
};

// Reads a size such as "4096", "10KB" or "1.5 MiB".
bool leak_gate_set_budget(struct leak_gate *gate, const char *size, struct error *error) MUST_CHECK;

// Gives each leak its verdict. The leaks have their ids.
void leak_gate_judge(struct leak_gate *gate, struct leak_report *report);

void leak_gate_free(struct leak_gate *gate);
