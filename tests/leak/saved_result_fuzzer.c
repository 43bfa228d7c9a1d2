// Reads the input as a saved result, and writes what it can read in every format.
#include "leak/defects.h"
#include "leak/fold.h"
#include "leak/gate.h"
#include "leak/identity.h"
#include "leak/ranking.h"
#include "leak/saved.h"
#include "viz/leak/formats.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void write_all(FILE *sink, const struct leak_report *report)
{
    static leak_writer *const writers[] = {write_leaks_text, write_leaks_brief, write_leaks_json,
                                           write_leaks_html, write_leaks_junit, write_leaks_sarif};
    struct leak_report folded = leak_report_fold(report);
    for (size_t i = 0; i < LENGTH_OF(writers); i++)
        writers[i](sink, writers[i] == write_leaks_json ? report : &folded,
                   &(struct leak_view){false, "web"});
    leak_folded_free(&folded);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct bytes input = {data, size};
    struct error error;
    struct leak_report report = {0};
    struct leak_gate gate = {.tolerance = 1.5, .strict = size % 2};
    FILE *sink = fopen("/dev/null", "w");
    if (leak_report_read(&report, input, &error) &&
        leak_report_read(&gate.baseline, input, &error)) {
        write_all(sink, &report);
        ranking_apply(&report);
        leak_report_identify(&report);
        defects_find(&report);
        leak_gate_judge(&gate, &report);
        write_all(sink, &report);
    }
    fclose(sink);
    leak_gate_free(&gate);
    leak_report_free(&report);
    return 0;
}
