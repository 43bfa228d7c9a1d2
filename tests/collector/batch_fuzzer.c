// Feeds the intake a run of length-prefixed batches, as agents would send them.
#include "collector/intake.h"
#include "collector/mark_watch.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error;
    struct intake intake = {trace_writer_open("/dev/null", OUTPUT_SHARED, &error)};
    struct mark_watch watch = {.name = "done"};
    vec_push(&intake.observers, (struct intake_observer){mark_watch_observe, &watch});
    for (struct cursor cursor = cursor_of((struct bytes){data, size}); cursor_left(&cursor);) {
        struct bytes batch = cursor_sized(&cursor);
        if (!intake_add(&intake, batch))
            intake_add_own(&intake, batch);
    }
    if (!intake_finish(&intake, "done", &error))
        abort();
    trace_writer_free(intake.writer);
    intake_free(&intake);
    mark_watch_free(&watch);
    return 0;
}
