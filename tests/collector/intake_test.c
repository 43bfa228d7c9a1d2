// Batches that come out of order, twice, malformed or never.
#include "tests/support/unit.h"

#include "base/temp_files.h"
#include "collector/intake.h"
#include "trace/reader.h"

enum { KEY = 9 };

struct batch {
    uint64_t number;
    const char *text; // of its one string record; NULL for a record that is cut short
};

// Gives the strings that reached the trace, then its warnings, with "|" after each.
static char *take_in(const struct batch *batches, size_t count)
{
    struct error error;
    char *folder = temp_files_new_folder(&error);
    char *path = string_format("%s/trace.bin", folder);
    struct intake intake = {trace_writer_open(path, OUTPUT_SHARED, &error)};
    struct buffer bytes = {0};
    for (size_t i = 0; i < count; i++, bytes.size = 0) {
        buffer_uleb(&bytes, KEY);
        buffer_uleb(&bytes, batches[i].number);
        const char *text = batches[i].text;
        string_record_write(&bytes, (struct string_record){bytes_of(text ? text : "cut")});
        bytes.size -= !text;
        assert_int_equal(intake_add(&intake, buffer_bytes(&bytes)), KEY);
    }
    assert_true(intake_finish(&intake, "done", &error));
    trace_writer_free(intake.writer);
    intake_free(&intake);

    struct trace trace = {0};
    assert_true(trace_read(&trace, path, (struct record_visitor){0}, &error));
    for (uint64_t id = 1; *trace_string(&trace, 0, id); id++)
        buffer_printf(&bytes, "%s|", trace_string(&trace, 0, id));
    for (uint32_t i = 0; i < trace.warnings.texts.count; i++)
        buffer_printf(&bytes, "%s|", names_text(&trace.warnings, i));
    trace_free(&trace);
    temp_files_sweep();
    free(path);
    free(folder);
    return buffer_take(&bytes);
}

TEST(batches_are_written_once_in_order_and_without_credentials)
{
    const struct batch batches[] = {
        {2, "c"}, {1, "http://u:p@b/"}, {0, "a"}, {1, "again"}, {3, "d"}};
    char *seen = take_in(batches, LENGTH_OF(batches));
    assert_string_equal(seen, "a|http://b/|c|d|");
    free(seen);
}

TEST(what_follows_a_missing_batch_is_left_out_with_a_warning)
{
    const struct batch batches[] = {{0, "a"}, {2, "c"}};
    char *seen = take_in(batches, LENGTH_OF(batches));
    assert_string_equal(seen, "a|the last records of a page or worker never arrived|");
    free(seen);
}

TEST(a_malformed_batch_does_not_spoil_the_trace)
{
    const struct batch batches[] = {{0, "a"}, {1, NULL}, {2, "c"}};
    char *seen = take_in(batches, LENGTH_OF(batches));
    assert_contains(seen, "a|a page or worker sent malformed records");
    free(seen);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(batches_are_written_once_in_order_and_without_credentials),
        cmocka_unit_test(what_follows_a_missing_batch_is_left_out_with_a_warning),
        cmocka_unit_test(a_malformed_batch_does_not_spoil_the_trace),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
