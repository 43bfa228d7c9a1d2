// The end of a leak analysis: the gate that judges a report, and the format it is written in.
#pragma once

#include "cli/symbol_options.h"
#include "leak/report.h"

struct leak_output_options {
    const char *format;
    const char *path;
    const char *saved; // a JSON result, to be rendered in place of a run
    const char *budget;
    struct words baselines;
    const char *tolerance;
    const char *ignore_path;
    const char *source_root;
    struct words symbols;
    bool strict;
    bool all_frames;
};

extern const struct option LEAK_OUTPUT_OPTIONS[];

struct leak_output;

// Reads the gate's files and opens the output, so that a mistake shows before a long run. The
// caller calls leak_output_free.
struct leak_output *leak_output_open(const struct leak_output_options *options, struct error *error)
    MUST_CHECK;

// The files of --symbols, which `output` owns; or NULL.
struct given_files *leak_output_given(const struct leak_output *output);

// Whether the format has a place for screenshots.
bool leak_output_shows_states(const struct leak_output *output);

// Takes a ranked report whose stacks are resolved. Gives it ids and verdicts, and writes it.
enum status leak_output_write(struct leak_output *output, struct leak_report *report,
                              struct error *error);

// The same for the result that `options.saved` names.
enum status leak_output_write_saved(struct leak_output *output, struct error *error);

// Takes NULL.
void leak_output_free(struct leak_output *output);
