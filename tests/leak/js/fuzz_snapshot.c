// Reads snapshots, one after each form feed, and takes those that parse through the whole analysis.
#include "leak/evidence.h"
#include "leak/js/files.h"
#include "leak/js/snapshot/reader.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static bool add(struct finder *finder, struct bytes text)
{
    struct error error;
    struct snapshot snapshot;
    struct snapshot_reader *reader = snapshot_reader_start(&error);
    if (!reader)
        return false;
    snapshot_reader_feed(reader, text);
    if (!snapshot_reader_finish(reader, &snapshot, &error))
        return false;
    finder_add(finder, &snapshot, (unsigned)finder->totals.count + 1, (struct size_source){0});
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct finder finder = {0};
    for (size_t at = 0; at < size;) {
        const uint8_t *end = memchr(data + at, '\f', size - at);
        struct bytes text = {data + at, end ? (size_t)(end - data) - at : size - at};
        if (!add(&finder, text))
            break;
        at += text.size + 1;
    }
    if (finder.totals.count > 1) {
        struct buffer records = {0};
        struct leak_report report = {0};
        struct error error;
        files_write_run(&finder, "", &records);
        if (!evidence_judge_records(buffer_bytes(&records), &report, &error))
            abort();
        leak_report_free(&report);
        buffer_free(&records);
    }
    finder_free(&finder);
    return 0;
}
