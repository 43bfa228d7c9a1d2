// Why a browser did not start, from what it printed.
#pragma once

#include "base/buffer.h"

struct failure {
    const char *program;
    const char *log; // the file that has its output
    int status;      // as a shell gives it
    double waited;   // the seconds after which it was still silent; 0 if it ended
};

// Adds lines on one browser to `reasons`, and to `advice` what to try, unless it is there already.
void reasons_add(const struct failure *failure, struct buffer *reasons, struct buffer *advice);

// Appends the last lines of a log, each after a line feed and `indent`.
void reasons_quote_log(const char *log, const char *indent, struct buffer *text);
