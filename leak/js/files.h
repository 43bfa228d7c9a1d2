// Finds leaks in heap snapshots that another tool took.
#pragma once

#include "cli/leak_output.h"

// Takes the files as the ends of successive rounds, and writes the report.
enum status files_run(struct words paths, struct leak_output *output, struct error *error);
