// Reads the input as a saved result, and writes what it can read in every format.
#include "leak/gate.h"
#include "leak/identity.h"
#include "leak/saved.h"
#include "viz/leak/formats.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static leak_writer *const writers[] = {write_leaks_text, write_leaks_json, write_leaks_html,
                                           write_leaks_junit, write_leaks_sarif};
    struct bytes input = {data, size};
    struct error error;
    struct leak_report report = {0};
    struct leak_gate gate = {0};
    FILE *sink = fopen("/dev/null", "w");
    if (leak_report_read(&report, input, &error) &&
        leak_report_read(&gate.baseline, input, &error)) {
        for (size_t i = 0; i < LENGTH_OF(writers); i++)
            writers[i](sink, &report, &(struct leak_view){false, "web"});
        leak_report_identify(&report);
        leak_gate_judge(&gate, &report);
    }
    fclose(sink);
    leak_gate_free(&gate);
    leak_report_free(&report);
    return 0;
}
