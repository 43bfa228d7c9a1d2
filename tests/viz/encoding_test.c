// Invalid UTF-8 from a page, which no saved result can hold, in every format.
#include "tests/support/unit.h"

#include "base/text.h"
#include "viz/leak/formats.h"

// A stray byte, a cut-off character, an overlong "<" and half a surrogate pair.
static const char INVALID[] = "a\xff\xe2\x82\xc0\xbc\xed\xa0\x80z";

static void assert_valid(leak_writer *write, const struct leak_report *report)
{
    char *text;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    write(stream, report, &(struct leak_view){0});
    assert_int_equal(fclose(stream), 0);

    struct buffer decoded = {0};
    struct error error;
    if (!text_decode((struct bytes){(const uint8_t *)text, size}, &decoded, &error))
        fail_msg("%s\n", error.message);
    assert_true(strstr(text, "\xef\xbf\xbdz") || strstr(text, "\\ufffdz"));
    buffer_free(&decoded);
    free(text);
}

TEST(every_format_replaces_invalid_bytes)
{
    const char *text = INVALID;
    struct frame frame = {text, text, 1, 3, .source = &(struct excerpt){text, 1, 3}};
    struct leak_stack stack = {
        .stack = {&frame, 1}, .cause = &(struct leak_cause){text, text}, .cause_count = 1};
    struct leak leak = {
        .id = "0",
        .title = text,
        .paths = &text,
        .path_count = 1,
        .holders = &(struct leak_holder){text, text},
        .holder_count = 1,
        .stacks = &stack,
        .stack_count = 1,
        .preview = text,
    };
    struct leak_report report = {
        .url = text, .script = text, .leaks = {&leak, 1}, .warnings = {&text, 1}};
    assert_valid(write_leaks_text, &report);
    assert_valid(write_leaks_json, &report);
    assert_valid(write_leaks_html, &report);
    assert_valid(write_leaks_junit, &report);
    assert_valid(write_leaks_sarif, &report);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_format_replaces_invalid_bytes)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
