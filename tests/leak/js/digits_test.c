// Each vector kernel reads numbers as a plain loop does.
#include "leak/js/snapshot/digits.h"

#include <stdlib.h>

#include "base/buffer.h"
#include "base/hash.h"
#include "tests/support/unit.h"

enum { ROOM = 512, ORIGIN = -100 };

struct numbers {
    size_t count;
    uint32_t values[ROOM + DIGITS_SLACK];
    uint32_t starts[ROOM + DIGITS_SLACK];
};

static void read_plainly(const char *text, struct numbers *numbers)
{
    numbers->count = 0;
    for (const char *at = text;; at++) {
        numbers->starts[numbers->count] = (uint32_t)(ORIGIN + (at - text));
        size_t length = strspn(at, "0123456789");
        unsigned long long value = strtoull(at, NULL, 10);
        at += length + (at[length] == '\n');
        if (length == 0 || *at != ',')
            return;
        numbers->values[numbers->count++] = (uint32_t)MIN_OF(value, UINT32_MAX);
    }
}

static void check(struct buffer *text)
{
    buffer_append(text, (char[DIGITS_SLACK]){0}, DIGITS_SLACK);
    struct numbers expected;
    read_plainly((const char *)text->data, &expected);
    for (const struct digit_kernel *kernel = digit_kernels(); kernel->name; kernel++) {
        struct numbers got;
        got.count = kernel->scan(text->data, (uint32_t)ORIGIN, ROOM, got.values, got.starts);
        if (got.count != expected.count ||
            memcmp(got.values, expected.values, got.count * 4) != 0 ||
            memcmp(got.starts, expected.starts, (got.count + 1) * 4) != 0)
            fail_msg("%s misreads %s\n", kernel->name, (const char *)text->data);
    }
    buffer_free(text);
}

static struct buffer random_numbers(uint64_t *seed)
{
    struct buffer text = {0};
    uint64_t longest = 1 + hash_number(++*seed) % 22;
    for (uint64_t count = hash_number(++*seed) % 200 + 1; count > 0; count--) {
        for (uint64_t length = 1 + hash_number(++*seed) % longest; length > 0; length--)
            buffer_byte(&text, (uint8_t)('0' + hash_number(++*seed) % 10));
        buffer_text(&text, hash_number(++*seed) % 4 ? "," : "\n,");
    }
    return text;
}

TEST(numbers_of_any_length_are_read)
{
    for (uint64_t seed = 0, i = 0; i < 3000; i++) {
        struct buffer text = random_numbers(&seed);
        check(&text);
    }
}

TEST(the_scan_stops_before_any_other_byte)
{
    for (uint64_t seed = 0, i = 0; i < 6000; i++) {
        struct buffer text = random_numbers(&seed);
        text.data[hash_number(++seed) % text.size] =
            i % 2 ? (uint8_t)(i / 2) : (uint8_t) ",\n/:"[i / 2 % 4];
        check(&text);
    }
}

TEST(no_more_are_read_than_there_is_room_for)
{
    char text[2 * ROOM + DIGITS_SLACK] = {0};
    for (size_t i = 0; i < 2 * (size_t)ROOM; i++)
        text[i] = "7,"[i % 2];
    for (const struct digit_kernel *kernel = digit_kernels(); kernel->name; kernel++) {
        struct numbers got;
        assert_in_range(kernel->scan((const uint8_t *)text, 0, 100, got.values, got.starts), 64,
                        100);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_of_any_length_are_read),
        cmocka_unit_test(the_scan_stops_before_any_other_byte),
        cmocka_unit_test(no_more_are_read_than_there_is_room_for),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
