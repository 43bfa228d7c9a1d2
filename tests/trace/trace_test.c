// Writing a trace, and reading it whole, cut off, damaged and from the future.
#include "tests/support/unit.h"

#include <zstd.h>

#include "base/temp_files.h"
#include "trace/reader.h"
#include "trace/writer.h"

enum { FRAMES = 4, KEY = 77 };

struct reading {
    struct trace trace;
    struct error error;
    unsigned marks;
    bool ok;
};

static bool count_marks(void *data, uint32_t context, struct record *record, struct error *error)
{
    (void)error;
    struct reading *reading = data;
    if (record->type == RECORD_MARK) {
        uint64_t name = mark_record_read(&record->payload).name;
        assert_string_equal(trace_string(&reading->trace, context, name), "saved");
        reading->marks++;
    }
    return true;
}

static void read_bytes(struct reading *reading, const struct buffer *file, size_t size)
{
    *reading = (struct reading){0};
    FILE *stream = fmemopen(file->data, size, "rb");
    reading->ok = trace_read_stream(&reading->trace, stream, "the test's trace",
                                    (struct record_visitor){count_marks, reading}, &reading->error);
    fclose(stream);
}

// `first` goes in front of FRAMES marks, each in a frame of its own. `ends` gets where those end.
static struct buffer write_trace(struct bytes first, uint64_t ends[FRAMES])
{
    struct error error;
    char *folder = temp_files_new_folder(&error);
    char *path = string_format("%s/trace.bin", folder);
    struct trace_writer *writer = trace_writer_open(path, OUTPUT_SHARED, &error);
    struct buffer records = {0};
    string_record_write(&records, (struct string_record){bytes_of("saved")});
    buffer_append(&records, first.data, first.size);
    for (int i = 0; i < FRAMES; i++) {
        mark_record_write(&records, (struct mark_record){.event = 1, .name = 1});
        trace_writer_add(writer, KEY, buffer_bytes(&records));
        assert_true(trace_writer_flush(writer, &error));
        ends[i] = trace_writer_size(writer);
        records.size = 0;
    }
    assert_true(trace_writer_finish(writer, "done", &error));
    trace_writer_free(writer);
    assert_true(file_read(path, SIZE_MAX, &records, &error));
    temp_files_sweep();
    free(path);
    free(folder);
    return records;
}

TEST(a_trace_cut_at_any_byte_reads_to_its_last_whole_frame)
{
    uint64_t ends[FRAMES];
    struct buffer file = write_trace((struct bytes){0}, ends);
    for (size_t size = TRACE_MAGIC_SIZE + 4; size <= file.size; size++) {
        struct reading reading;
        read_bytes(&reading, &file, size);
        unsigned whole = 0;
        while (whole < FRAMES && ends[whole] <= size)
            whole++;
        assert_true(reading.ok);
        assert_int_equal(reading.marks, whole);
        assert_int_equal(reading.trace.warnings.texts.count, size < file.size);
        trace_free(&reading.trace);
    }
    buffer_free(&file);
}

TEST(a_checksum_catches_a_changed_byte)
{
    uint64_t ends[FRAMES];
    struct buffer file = write_trace((struct bytes){0}, ends);
    file.data[ends[2] - 5] ^= 1;
    struct reading reading;
    read_bytes(&reading, &file, file.size);
    assert_int_equal(reading.marks, 2);
    assert_contains(names_text(&reading.trace.warnings, 0), "damaged");
    trace_free(&reading.trace);
    buffer_free(&file);
}

TEST(unknown_types_and_extra_fields_are_skipped)
{
    static const uint8_t future[] = {0x80, 0x10, 2, 9, 9, 15, 1, 9, RECORD_MARK, 3, 1, 1, 9};
    uint64_t ends[FRAMES];
    struct buffer file = write_trace((struct bytes){future, sizeof future}, ends);
    struct reading reading;
    read_bytes(&reading, &file, file.size);
    assert_true(reading.ok);
    assert_int_equal(reading.marks, FRAMES + 1);
    trace_free(&reading.trace);

    file.data[TRACE_MAGIC_SIZE] = TRACE_VERSION + 1;
    read_bytes(&reading, &file, file.size);
    assert_false(reading.ok);
    assert_contains(reading.error.message, "Upgrade");
    trace_free(&reading.trace);
    buffer_free(&file);
}

TEST(a_file_that_expands_hugely_is_refused_but_never_written)
{
    struct bytes zeros = {memory_new(1, 64 << 20), 64 << 20};
    struct buffer records = {0};
    module_bytes_record_write(&records, (struct module_bytes_record){5, zeros});
    uint64_t ends[FRAMES];
    struct buffer file = write_trace(buffer_bytes(&records), ends);
    struct reading reading;
    read_bytes(&reading, &file, file.size);
    assert_true(reading.ok);
    assert_int_equal(trace_module_bytes(&reading.trace, 5).size, zeros.size);
    trace_free(&reading.trace);

    file.size = TRACE_MAGIC_SIZE + 4;
    file.size += ZSTD_compress(buffer_room(&file, 1 << 20), 1 << 20, zeros.data, zeros.size, 1);
    read_bytes(&reading, &file, file.size);
    assert_false(reading.ok);
    assert_contains(reading.error.message, "expands to 64 MiB");
    trace_free(&reading.trace);
    buffer_free(&file);
    buffer_free(&records);
    free((void *)zeros.data);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_trace_cut_at_any_byte_reads_to_its_last_whole_frame),
        cmocka_unit_test(a_checksum_catches_a_changed_byte),
        cmocka_unit_test(unknown_types_and_extra_fields_are_skipped),
        cmocka_unit_test(a_file_that_expands_hugely_is_refused_but_never_written),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
