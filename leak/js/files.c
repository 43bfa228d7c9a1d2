// Runs the finder over snapshot files.
#include "leak/js/files.h"

#include "leak/js/columns.h"
#include "leak/js/roots.h"
#include "leak/js/snapshot/reader.h"
#include "trace/records.h"

void files_write_run(struct finder *finder, const char *last_path, struct buffer *records)
{
    unsigned count = (unsigned)finder->totals.count;
    struct schedule schedule = schedule_new(count, 0);
    struct root_log log = {*records};
    struct findings findings = roots_write(finder, last_path, &schedule, &log);
    *records = log.records;
    vec_free(&findings.all);
    if (count == 2)
        warning_record_write(
            records,
            (struct warning_record){bytes_of(
                "two snapshots cannot tell a leak from start-up work; give three or more")});
    leak_run_record_write(records, (struct leak_run_record){.rounds = count,
                                                            .planned = count,
                                                            .period = schedule.period,
                                                            .horizon = schedule.horizon,
                                                            .last = schedule.last});
}

bool files_read(const char *const *paths, unsigned count,
                void (*on_file)(unsigned index, unsigned count, const char *path),
                struct buffer *records, struct error *error)
{
    struct finder finder = {0};
    bool good = true;
    columns_reuse_pages();
    for (unsigned i = 0; good && i < count; i++) {
        on_file(i, count, paths[i]);
        finder_release(&finder);
        struct snapshot snapshot;
        good = snapshot_read_file(paths[i], &snapshot, error);
        if (good)
            finder_add(&finder, &snapshot, i + 1, (struct size_source){0});
    }
    if (good)
        files_write_run(&finder, paths[count - 1], records);
    finder_free(&finder);
    return good;
}
