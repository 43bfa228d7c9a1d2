// Judges any bytes as the trace of a `leak` run.
#include "leak/evidence.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char path[] = "/tmp/wcause-fuzz-XXXXXX";
    int file = mkstemp(path);
    if (file < 0 || write(file, data, size) != (ssize_t)size)
        abort();
    close(file);
    struct leak_report report = {0};
    struct error error;
    bool is_judged = evidence_judge_trace(path, (struct fetcher){0}, &report, &error);
    unlink(path);
    if (!is_judged && !error.message[0])
        abort();
    leak_report_free(&report);
    return 0;
}
