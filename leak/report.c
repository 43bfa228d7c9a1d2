// Upkeep of a leak report.
#include "leak/report.h"

void leak_report_free(struct leak_report *report)
{
    vec_free(&report->leaks);
    vec_free(&report->heaps);
    vec_free(&report->states);
    vec_free(&report->warnings);
    arena_free(&report->arena);
}
