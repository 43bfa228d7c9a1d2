// The formats of a leak report, whose leaks have their ids and verdicts.
#pragma once

#include <stdio.h>

#include "leak/report.h"
#include "viz/terminal.h"

struct leak_view {
    bool all_frames;         // fold nothing in text
    const char *source_root; // where the app's files lie in its repository, or NULL
};

typedef void leak_writer(FILE *stream, const struct leak_report *report,
                         const struct leak_view *view);

leak_writer write_leaks_text, write_leaks_json, write_leaks_html, write_leaks_junit,
    write_leaks_sarif;

// The warnings, the first suspects, the leak to fix first and the outcome, in a few lines.
leak_writer write_leaks_brief;

// One leak or suspect as the text format gives it.
typedef void leak_printer(const struct terminal *terminal, const struct leak_report *report,
                          size_t index, const struct leak_view *view);

leak_printer print_leak, print_suspect;
