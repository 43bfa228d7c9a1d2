// Growth by round, as an SVG chart within the HTML report.
#pragma once

#include <stdio.h>

#include "leak/report.h"

struct series {
    const char *name;
    enum leak_space space;
    const uint64_t *bytes;
    size_t count;
    unsigned last_round;
};

// A <figure>; nothing if there are fewer than two measurements.
void write_chart(FILE *stream, struct series series);
