// Runs the finder over snapshot files.
#include "leak/js/files.h"

#include "cli/messages.h"
#include "leak/js/columns.h"
#include "leak/js/snapshot/reader.h"
#include "leak/js/verdict.h"
#include "leak/ranking.h"

static bool read_all(struct finder *finder, struct words paths, struct error *error)
{
    for (unsigned i = 0; i < paths.count; i++) {
        say_progress("snapshot %u of %zu: %s", i + 1, paths.count, paths.items[i]);
        finder_release(finder);
        struct snapshot snapshot;
        if (!snapshot_read_file(paths.items[i], &snapshot, error))
            return false;
        finder_add(finder, &snapshot, i + 1, (struct size_source){0});
    }
    return true;
}

enum status files_run(struct words paths, struct leak_output *output, struct error *error)
{
    struct finder finder = {0};
    struct leak_report report = {.rounds = (unsigned)paths.count};
    columns_reuse_pages();
    bool good = read_all(&finder, paths, error);
    if (good) {
        struct findings findings = verdict_report(&finder, paths.items[paths.count - 1], &report);
        vec_free(&findings.all);
        ranking_apply(&report);
    }
    finder_free(&finder);
    if (paths.count == 2)
        vec_push(&report.warnings,
                 "two snapshots cannot tell a leak from start-up work; give three or more");
    enum status status = good ? leak_output_write(output, &report, error) : STATUS_FAILED;
    leak_report_free(&report);
    return status;
}
