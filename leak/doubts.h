// Says why growth is undecided, and what would settle it.
#pragma once

#include "leak/judge.h"
#include "leak/report.h"

// Makes the leak a suspect, unless it has been judged a leak. The report has its rounds.
void doubts_describe(struct leak *leak, const struct judgement *judgement,
                     const struct schedule *schedule, struct leak_report *report);
