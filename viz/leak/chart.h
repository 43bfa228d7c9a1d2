// Growth by round, as an SVG chart within the HTML report.
#pragma once

#include <stdio.h>

#include "leak/measurements.h"

// A <figure>; nothing if there are fewer than two measurements.
void write_chart(FILE *stream, const char *name, enum leak_space space, struct measurements series);
