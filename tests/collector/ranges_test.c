// Range headers, with the examples of RFC 9110.
#include "tests/support/unit.h"

#include "base/compiler.h"
#include "collector/serve/files.h"

TEST(a_single_byte_range_is_served_and_any_other_gets_the_whole)
{
    static const struct {
        const char *header;
        struct range expected;
    } cases[] = {
        {"bytes=0-499", {RANGE_PART, 0, 500}},
        {"bytes=-500", {RANGE_PART, 9500, 10000}},
        {"bytes=9500-", {RANGE_PART, 9500, 10000}},
        {"bytes=9999-99999999999999999999999", {RANGE_PART, 9999, 10000}},
        {"bytes=-20000", {RANGE_PART, 0, 10000}},
        {"bytes=10000-", {RANGE_UNSATISFIABLE}},
        {"bytes=-0", {RANGE_UNSATISFIABLE}},
        {"bytes=0-0,-1", {RANGE_WHOLE, 0, 10000}},
        {"bytes=5-1", {RANGE_WHOLE, 0, 10000}},
        {"bytes=", {RANGE_WHOLE, 0, 10000}},
        {"", {RANGE_WHOLE, 0, 10000}},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        struct range range = files_range(cases[i].header, 10000);
        assert_int_equal(range.kind, cases[i].expected.kind);
        assert_int_equal(range.start, cases[i].expected.start);
        assert_int_equal(range.end, cases[i].expected.end);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_single_byte_range_is_served_and_any_other_gets_the_whole),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
