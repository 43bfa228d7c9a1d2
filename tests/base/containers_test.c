// Maps, interned names, vectors and arenas.
#include "tests/support/unit.h"

#include "base/hash.h"
#include "base/names.h"

TEST(a_map_agrees_with_an_array_under_random_changes)
{
    enum { KEYS = 500 };
    uint32_t expected[KEYS];
    memset(expected, 0xff, sizeof expected);
    struct map map = {0};
    for (uint32_t step = 0; step < 100000; step++) {
        uint64_t random = hash_number(step);
        uint64_t key = random % KEYS;
        assert_int_equal(map_get(&map, key), expected[key]);
        if (random >> 63) {
            map_set(&map, key, step);
            expected[key] = step;
        } else {
            assert_int_equal(map_remove(&map, key), expected[key]);
            expected[key] = NO_INDEX;
        }
    }
    map_free(&map);
}

TEST(equal_texts_get_one_index)
{
    struct names names = {0};
    struct bytes with_nul = {(const uint8_t *)"a\0b", 3};
    assert_int_equal(names_intern(&names, bytes_of("a")), 0);
    assert_int_equal(names_intern(&names, with_nul), 1);
    assert_int_equal(names_intern(&names, bytes_of("a")), 0);
    assert_int_equal(names_find(&names, bytes_of("b")), NO_INDEX);
    assert_string_equal(names_text(&names, 0), "a");
    names_free(&names);
}

TEST(a_resized_vector_keeps_its_items_and_zeroes_the_new_ones)
{
    VEC(int) numbers = {0};
    vec_push(&numbers, 7);
    vec_resize(&numbers, 100);
    assert_int_equal(numbers.items[0], 7);
    assert_int_equal(vec_last(&numbers), 0);
    assert_int_equal(numbers.count, 100);
    vec_free(&numbers);
}

TEST(an_arena_aligns_what_follows_a_string)
{
    struct arena arena = {0};
    const char *text = arena_format(&arena, "%d", 12);
    for (size_t size = 1; size < 100000; size = size * 3 + 1)
        assert_int_equal((uintptr_t)arena_new(&arena, 1, size) % _Alignof(max_align_t), 0);
    assert_string_equal(text, "12");
    arena_free(&arena);
}

TEST(the_number_hash_is_that_of_splitmix64)
{
    assert_true(hash_number(UINT64_C(0x9e3779b97f4a7c15)) == UINT64_C(0xe220a8397b1dcdaf));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_map_agrees_with_an_array_under_random_changes),
        cmocka_unit_test(equal_texts_get_one_index),
        cmocka_unit_test(a_resized_vector_keeps_its_items_and_zeroes_the_new_ones),
        cmocka_unit_test(an_arena_aligns_what_follows_a_string),
        cmocka_unit_test(the_number_hash_is_that_of_splitmix64),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
