// Reads snapshots, one after each form feed, and takes those that parse through the whole analysis.
#include "leak/js/snapshot/reader.h"
#include "leak/js/verdict.h"
#include "leak/ranking.h"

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
    finder_add(finder, &snapshot, (unsigned)finder->heap_bytes.count + 1, (struct size_source){0});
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
    if (finder.heap_bytes.count > 0) {
        struct leak_report report = {0};
        struct findings findings = verdict_report(&finder, "", &report);
        ranking_apply(&report);
        vec_free(&findings.all);
        leak_report_free(&report);
    }
    finder_free(&finder);
    return 0;
}
