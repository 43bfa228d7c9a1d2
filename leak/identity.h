// What makes a leak the same leak in another run, of another build, on another port.
#pragma once

#include "leak/report.h"

enum { LEAK_ID_LENGTH = 12 };

// Gives each leak an id of its own. It comes from the culprit's function, file and line of source;
// not from line numbers, hosts, hashes in file names, sizes or rank.
void leak_report_identify(struct leak_report *report);

// Whether two leaks with different ids are one whose line was edited or whose function was renamed.
bool leaks_are_alike(const struct leak *a, const struct leak *b);
