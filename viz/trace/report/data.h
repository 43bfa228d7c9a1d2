// What the script of the trace report works from. model.ts reads it.
#pragma once

#include <stdio.h>

#include "viz/trace/authors.h"

// Writes two <script> elements that hold data: the graph, and the markup of its stacks.
void write_report_data(FILE *stream, const struct authors *authors);
