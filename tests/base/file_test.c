// Atomic output.
#include "tests/support/unit.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/temp_files.h"

static void assert_file_holds(const char *path, const char *expected)
{
    struct buffer contents = {0};
    struct error error;
    assert_true(file_read(path, 1 << 20, &contents, &error));
    assert_string_equal(buffer_string(&contents), expected);
    buffer_free(&contents);
}

TEST(an_output_replaces_the_old_file_only_when_committed)
{
    struct error error;
    char *folder = temp_files_new_folder(&error);
    char *path = string_format("%s/out", folder);
    assert_true(file_write(path, bytes_of("old"), OUTPUT_SHARED, &error));

    struct output output;
    assert_true(output_open(&output, path, OUTPUT_SHARED, &error));
    fputs("half", output.stream);
    output_discard(&output);
    assert_file_holds(path, "old");

    assert_true(file_write(path, bytes_of("new"), OUTPUT_PRIVATE, &error));
    assert_file_holds(path, "new");
    struct stat status;
    assert_int_equal(stat(path, &status), 0);
    assert_int_equal(status.st_mode & 0777, 0600);

    assert_int_equal(unlink(path), 0);
    assert_int_equal(rmdir(folder), 0); // so no temporary file was left
    temp_files_sweep();
    free(path);
    free(folder);
}

TEST(a_full_device_is_an_error)
{
    struct error error;
    assert_false(file_write("/dev/full", bytes_of("x"), OUTPUT_SHARED, &error));
    assert_contains(error.message, "No space left");
}

TEST(an_endless_input_is_refused_at_the_limit)
{
    struct buffer contents = {0};
    struct error error;
    assert_false(file_read("/dev/zero", 1 << 20, &contents, &error));
    assert_contains(error.message, "limit of 1 MiB");
    buffer_free(&contents);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_output_replaces_the_old_file_only_when_committed),
        cmocka_unit_test(a_full_device_is_an_error),
        cmocka_unit_test(an_endless_input_is_refused_at_the_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
