// URLs, excerpts, and the frames that are shown.
#include "tests/support/unit.h"

#include "base/url.h"
#include "symbols/place.h"
#include "symbols/source/lines.h"

TEST(references_resolve_as_in_rfc_3986)
{
    static const char *const examples[][2] = {
        {"g", "http://a/b/c/g"},
        {"./g/", "http://a/b/c/g/"},
        {"/g", "http://a/g"},
        {"//g", "http://g"},
        {"?y", "http://a/b/c/d;p?y"},
        {"g?y#s", "http://a/b/c/g?y"},
        {"../..", "http://a/"},
        {"../../../g", "http://a/g"},
        {"g..", "http://a/b/c/g.."},
        {"g/../h", "http://a/b/c/h"},
        {"https://u:p@h/x", "https://h/x"},
    };
    for (size_t i = 0; i < LENGTH_OF(examples); i++) {
        char *url = url_resolve("http://a/b/c/d;p?q", examples[i][0]);
        assert_string_equal(url, examples[i][1]);
        free(url);
    }
}

TEST(a_data_url_is_base64_or_percent_encoded)
{
    struct buffer body = {0};
    assert_true(url_read_data("data:application/json;charset=utf-8;base64,e30%3D", &body));
    assert_true(url_read_data("data:,%5B1,2%5D", &body));
    assert_string_equal(buffer_string(&body), "{}[1,2]");
    assert_false(url_read_data("data:;base64,!!!!", &body));
    buffer_free(&body);
}

TEST(an_excerpt_counts_lines_and_columns_as_engines_do)
{
    struct arena arena = {0};
    struct lines lines =
        lines_of(bytes_of("\xef\xbb\xbfone\r\ntwo\rthree\xe2\x80\xa8'😀é' + go()\n"));
    struct frame frame = {.line = 4, .column = 9};
    frame.source = lines_excerpt(&lines, &frame, &arena);
    assert_string_equal(frame.source->text, "one\ntwo\nthree\n'😀é' + go()");
    assert_int_equal(frame.source->caret, strlen("'😀é' + g"));
    assert_int_equal(excerpt_word_size(&frame), 2);
    assert_null(lines_excerpt(&lines, &(struct frame){.line = 5}, &arena));
    lines_free(&lines);
    arena_free(&arena);
}

TEST(a_minified_line_is_cut_around_the_call)
{
    struct arena arena = {0};
    struct lines lines = lines_of(bytes_of(arena_format(&arena, "a\n%5000s%5000s\nb", "go", "")));
    struct frame frame = {.line = 2, .column = 4999};
    const struct excerpt *excerpt = lines_excerpt(&lines, &frame, &arena);
    assert_int_equal(excerpt->first_line, 2);
    assert_in_range(strlen(excerpt->text), 50, 120);
    assert_true(string_starts_with(excerpt->text + excerpt->caret - 1, "go "));
    lines_free(&lines);
    arena_free(&arena);
}

TEST(the_culprit_is_the_innermost_line_of_the_app)
{
    struct frame frames[] = {
        {"malloc", "", .module = "db.wasm", .library = true},
        {"prepare", "http://h/node_modules/db/db.js?v=1", 1, 9, .library = true},
        {"total", "http://h/src/my%20app.js", 30, 5},
        {"", "http://h/", 2},
    };
    struct stack stack = {frames, LENGTH_OF(frames)};
    assert_string_equal(frame_place(stack_culprit(stack)).text, "src/my app.js:30:5");
    assert_string_equal(frame_place(&frames[3]).text, "(index):2");
    assert_int_equal(stack_fold(stack, 0), 2);
    assert_string_equal(fold_caption(frames, 2).text,
                        "2 library frames in db.js and db.wasm, entered at prepare");

    struct stack all_library = {frames, 2};
    assert_ptr_equal(stack_culprit(all_library), &frames[1]);
    assert_int_equal(stack_fold(all_library, 0), 0);
}

TEST(glue_gives_way_to_a_minified_app_that_called_it)
{
    struct frame frames[] = {
        {"malloc", "", .module = "db.wasm", .library = true},
        {"a", "http://h/db.js", 1, 9, .library = true, .glue = true},
        {"b", "http://h/app.min.js", 1, 5, .library = true},
    };
    assert_ptr_equal(stack_culprit((struct stack){frames, 3}), &frames[2]);
}

TEST(a_function_that_is_surely_the_apps_comes_before_the_line_of_its_caller)
{
    struct frame frames[] = {
        {"add()", "http://h/a.cpp", .module = "a.wasm"},
        {"onclick", "http://h/app.js", 3, 5},
    };
    assert_string_equal(frame_place(stack_culprit((struct stack){frames, 2})).text, "a.cpp");
    frames[0] = (struct frame){"main.load", "", .module = "a.wasm"};
    assert_ptr_equal(stack_culprit((struct stack){frames, 2}), &frames[0]);
    frames[0].function = "sqlite3Malloc";
    assert_ptr_equal(stack_culprit((struct stack){frames, 2}), &frames[1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(references_resolve_as_in_rfc_3986),
        cmocka_unit_test(a_data_url_is_base64_or_percent_encoded),
        cmocka_unit_test(an_excerpt_counts_lines_and_columns_as_engines_do),
        cmocka_unit_test(a_minified_line_is_cut_around_the_call),
        cmocka_unit_test(the_culprit_is_the_innermost_line_of_the_app),
        cmocka_unit_test(glue_gives_way_to_a_minified_app_that_called_it),
        cmocka_unit_test(a_function_that_is_surely_the_apps_comes_before_the_line_of_its_caller),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
