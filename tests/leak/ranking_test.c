// What the ranking merges, and what it keeps apart.
#include "tests/support/unit.h"

#include "leak/measurements.h"
#include "tests/leak/reports.h"

static const struct sample LOG = {"open", "http://h/app.js", 3, "make();", "log", "Array"};
static const struct sample MODELS = {"open", "http://h/app.js", 3, "make();", "models", "Set"};
static const struct sample TABS = {"show", "http://h/app.js", 9, "keep();", "tabs", "Map"};

TEST(a_merged_leak_keeps_its_parts_with_the_largest_first)
{
    struct leak_report report = RANKED(with_bytes(LOG, 28), MODELS);
    assert_int_equal(report.leaks.count, 1);
    const struct leak *leak = report.leaks.items;
    assert_int_equal(leak->bytes_per_round, 1028);
    assert_int_equal(leak->part_count, 2);
    assert_string_equal(leak->parts[0].title, "Set");
    assert_string_equal(leak->parts[1].path, "log");
    assert_string_equal(leak->parts[1].site->function, "Store.put");
    assert_int_equal(leak->parts[1].bytes_per_round, 28);
    leak_report_free(&report);
}

TEST(suspects_merge_among_themselves_and_never_into_a_leak)
{
    struct leak_report report =
        RANKED(LOG, as_suspect(MODELS), as_suspect(LOG), as_suspect(with_bytes(TABS, 5000)));
    assert_int_equal(report.leaks.count, 1);
    assert_int_equal(report.leaks.items[0].bytes_per_round, 1000);
    assert_int_equal(report.suspects.count, 2);
    assert_int_equal(report.suspects.items[0].bytes_per_round, 5000);
    assert_int_equal(report.suspects.items[1].bytes_per_round, 2000);
    leak_report_free(&report);
}

TEST(a_suspect_has_the_id_that_it_would_have_as_a_leak_and_changes_no_other)
{
    struct leak_report leaks = RANKED(with_bytes(LOG, 2000), TABS);
    struct leak_report mixed = RANKED(LOG, as_suspect(with_bytes(TABS, 2000)), as_suspect(MODELS));
    assert_string_equal(mixed.leaks.items[0].id, leaks.leaks.items[0].id);
    assert_string_equal(mixed.suspects.items[0].id, leaks.leaks.items[1].id);
    assert_string_not_equal(mixed.suspects.items[1].id, mixed.leaks.items[0].id);
    leak_report_free(&leaks);
    leak_report_free(&mixed);
}

static void set_sizes(struct leak *leak, uint64_t *bytes, unsigned *rounds, size_t count)
{
    leak->bytes_by_round = bytes;
    leak->measured_rounds = rounds;
    leak->measurement_count = count;
}

TEST(merged_sizes_are_those_of_the_rounds_that_all_parts_were_measured_in)
{
    struct leak_report report = {.rounds = 3};
    set_sizes(add_sample(&report, LOG), (uint64_t[]){0, 10, 20, 30, 130},
              (unsigned[]){0, 1, 2, 3, 13}, 5);
    set_sizes(add_sample(&report, MODELS), (uint64_t[]){1, 2, 3, 13, 39},
              (unsigned[]){1, 2, 3, 13, 39}, 5);
    ranking_apply(&report);
    struct measurements sum = measurements_of_leak(&report, report.leaks.items);
    assert_int_equal(sum.count, 4);
    assert_memory_equal(sum.bytes, ((uint64_t[]){11, 22, 33, 143}), 4 * sizeof *sum.bytes);
    assert_int_equal(measurements_round(sum, 3), 13);
    assert_int_equal(measurements_even_count(sum), 3);

    // Sizes without rounds end with the report's last.
    set_sizes(add_sample(&report, with_bytes(LOG, 1)), (uint64_t[]){100, 200}, NULL, 2);
    ranking_apply(&report);
    sum = measurements_of_leak(&report, report.leaks.items);
    assert_int_equal(sum.count, 2);
    assert_memory_equal(sum.bytes, ((uint64_t[]){122, 233}), 2 * sizeof *sum.bytes);
    leak_report_free(&report);
}

// A function `start` that begins on a line and starts a worker on the next, seen in both ways.
static void add_worker(struct leak_report *report, uint32_t line, double bytes)
{
    struct sample sample = {"start", "http://h/app.js", line, NULL, "kept", .bytes = 1};
    add_sample(report, sample)->item = "Worker";
    sample.line++;
    add_sample(report, with_bytes(sample, bytes))->space = SPACE_WORKER;
}

TEST(workers_from_two_functions_of_one_name_are_two_leaks)
{
    struct leak_report report = {0};
    add_worker(&report, 10, 2000);
    add_worker(&report, 20, 1000);
    ranking_apply(&report);
    assert_int_equal(report.leaks.count, 2);
    assert_int_equal(report.leaks.items[0].bytes_per_round, 2001);
    assert_int_equal(report.leaks.items[1].bytes_per_round, 1001);
    assert_int_equal(report.leaks.items[1].part_count, 1);
    leak_report_free(&report);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_merged_leak_keeps_its_parts_with_the_largest_first),
        cmocka_unit_test(suspects_merge_among_themselves_and_never_into_a_leak),
        cmocka_unit_test(a_suspect_has_the_id_that_it_would_have_as_a_leak_and_changes_no_other),
        cmocka_unit_test(merged_sizes_are_those_of_the_rounds_that_all_parts_were_measured_in),
        cmocka_unit_test(workers_from_two_functions_of_one_name_are_two_leaks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
