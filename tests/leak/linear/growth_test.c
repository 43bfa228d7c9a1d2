// The judgement of growth, on histories that are built round by round with no browser.
#include "leak/linear/findings.h"
#include "leak/linear/growth.h"
#include "tests/support/unit.h"

enum { KEY = 7, POOL = 1, CONTEXT = 42 };

// The bytes of the block that `born` made, as they are after `round`; 0 once it is freed.
typedef uint64_t block_life(uint32_t born, uint32_t round);

static void feed(struct linear_history *history, struct buffer *records)
{
    struct cursor cursor = cursor_of(buffer_bytes(records));
    for (struct record record; record_next(&cursor, &record);)
        linear_history_add(history, KEY, &record);
    buffer_free(records);
}

static struct linear_history history_of(enum pool_kind kind, block_life *life, uint32_t rounds)
{
    struct buffer records = {0};
    pool_record_write(&records, (struct pool_record){KEY, POOL, kind, bytes_of("app.wasm")});
    for (uint32_t round = 0; round <= rounds; round++) {
        struct buffer tallies = {0};
        for (uint32_t born = 0; born <= round; born++) {
            const uint64_t numbers[] = {CONTEXT, born, 0, 1, life(born, round)};
            for (size_t i = 0; life(born, round) && i < LENGTH_OF(numbers); i++)
                buffer_uleb(&tallies, numbers[i]);
        }
        census_record_write(&records,
                            (struct census_record){POOL, round, 0, buffer_bytes(&tallies)});
        buffer_free(&tallies);
    }
    struct linear_history history = {.last_round = rounds};
    feed(&history, &records);
    return history;
}

static struct growth judge(enum pool_kind kind, block_life *life, uint32_t rounds)
{
    struct linear_history history = history_of(kind, life, rounds);
    const struct pool *pool = &history.pools.items[0];
    struct growth growth = growth_of_series(pool, &pool->series.items[0]);
    linear_history_free(&history);
    return growth;
}

static uint64_t never_freed(uint32_t born, uint32_t round)
{
    (void)round;
    return born ? 100 : 5000;
}

static uint64_t replaced(uint32_t born, uint32_t round)
{
    return born == round ? 100 : 0;
}

static uint64_t last_ten_kept(uint32_t born, uint32_t round)
{
    return round - born < 10 ? 100 : 0;
}

static uint64_t first_ten_kept(uint32_t born, uint32_t round)
{
    (void)round;
    return born < 10 ? 100 : 0;
}

static uint64_t every_third_round(uint32_t born, uint32_t round)
{
    (void)round;
    return born % 3 == 0 ? 300 : 0;
}

static uint64_t ever_more_rarely(uint32_t born, uint32_t round)
{
    (void)round;
    return (born & (born - 1)) == 0 ? 100 : 0;
}

// Gains 100 bytes a round, and is resized to twice its size when it is full.
static uint64_t doubling(uint32_t born, uint32_t round)
{
    uint32_t room = 1;
    while (room < round)
        room *= 2;
    return born == (round < 2 ? 0 : room / 2 + 1) ? 100 * room : 0;
}

static uint64_t one_that_swells(uint32_t born, uint32_t round)
{
    return born ? 0 : 100 + 100 * round;
}

// A collector runs in round 6, and in every 20th after it.
static uint64_t garbage(uint32_t born, uint32_t round)
{
    return (born + 14) / 20 == (round + 14) / 20 ? 100 : 0;
}

static uint64_t leak_after_one_collection(uint32_t born, uint32_t round)
{
    return born >= 3 || round < 3 ? 100 : 0;
}

TEST(blocks_that_survive_from_every_round_leak_at_their_own_rate)
{
    struct growth growth = judge(POOL_BLOCKS, never_freed, 8);
    assert_int_equal(growth.kind, GROWTH_EVERY_ROUND);
    assert_true(growth.bytes_per_round == 100 && growth.items_per_round == 1);
}

TEST(two_rounds_are_too_few_to_tell)
{
    assert_int_equal(judge(POOL_BLOCKS, never_freed, 2).kind, GROWTH_DOUBTFUL);
}

TEST(a_block_that_is_replaced_is_no_leak)
{
    assert_int_equal(judge(POOL_BLOCKS, replaced, 8).kind, GROWTH_NONE);
}

TEST(a_cache_is_no_leak_from_the_round_after_it_fills)
{
    for (uint32_t rounds = 10; rounds < 70; rounds++) {
        assert_int_equal(judge(POOL_BLOCKS, last_ten_kept, rounds).kind, GROWTH_NONE);
        assert_int_equal(judge(POOL_BLOCKS, first_ten_kept, rounds).kind, GROWTH_NONE);
    }
}

TEST(growth_that_slows_down_is_never_called_a_leak)
{
    for (uint32_t rounds = 5; rounds < 70; rounds++)
        assert_true(judge(POOL_BLOCKS, ever_more_rarely, rounds).kind <= GROWTH_DOUBTFUL);
}

TEST(growth_in_steps_leaks_whenever_the_run_ends)
{
    for (uint32_t rounds = 12; rounds < 70; rounds++) {
        struct growth chunks = judge(POOL_BLOCKS, every_third_round, rounds);
        struct growth container = judge(POOL_BLOCKS, doubling, rounds);
        assert_true(chunks.kind == GROWTH_IN_STEPS && chunks.bytes_per_round == 100);
        assert_true(container.kind == GROWTH_IN_STEPS && container.bytes_per_round == 100);
    }
}

TEST(garbage_that_the_module_has_collected_before_is_no_leak)
{
    for (uint32_t rounds = 6; rounds < 70; rounds++)
        assert_true(judge(POOL_BLOCKS, garbage, rounds).kind <= GROWTH_DOUBTFUL);
    assert_int_equal(judge(POOL_BLOCKS, leak_after_one_collection, 24).kind, GROWTH_EVERY_ROUND);
}

TEST(an_instance_whose_memory_grows_is_not_a_leak_of_instances)
{
    assert_int_equal(judge(POOL_BLOCKS, one_that_swells, 8).kind, GROWTH_IN_STEPS);
    assert_int_equal(judge(POOL_INSTANCES, one_that_swells, 8).kind, GROWTH_NONE);
}

TEST(the_size_of_a_memory_needs_a_longer_run)
{
    assert_int_equal(judge(POOL_MEMORY_SIZE, never_freed, 8).kind, GROWTH_DOUBTFUL);
    assert_int_equal(judge(POOL_MEMORY_SIZE, never_freed, 16).kind, GROWTH_EVERY_ROUND);
}

TEST(more_rounds_are_wanted_only_while_something_grows)
{
    struct linear_history filling = history_of(POOL_BLOCKS, first_ten_kept, 8);
    struct linear_history full = history_of(POOL_BLOCKS, first_ten_kept, 10);
    assert_true(growth_wants_rounds(&filling));
    assert_false(growth_wants_rounds(&full));
    linear_history_free(&filling);
    linear_history_free(&full);
}

TEST(a_leak_with_no_stack_is_still_reported_and_says_so)
{
    struct linear_history history = history_of(POOL_BLOCKS, never_freed, 8);
    struct leak_report report = {0};
    linear_add_leaks(&history, &(struct trace){0}, &report);
    assert_int_equal(report.leaks.count, 1);
    assert_int_equal(report.leaks.items[0].bytes_by_round[8], 800);
    assert_contains(report.leaks.items[0].note, "no stack");
    leak_report_free(&report);
    linear_history_free(&history);
}

TEST(a_doubt_becomes_a_warning)
{
    struct linear_history history = history_of(POOL_BLOCKS, every_third_round, 8);
    struct leak_report report = {0};
    linear_add_leaks(&history, &(struct trace){0}, &report);
    linear_add_heaps(&history, &report);
    assert_int_equal(report.leaks.count, 0);
    assert_int_equal(report.warnings.count, 1);
    assert_contains(report.warnings.items[0], "more --rounds");
    leak_report_free(&report);
    linear_history_free(&history);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blocks_that_survive_from_every_round_leak_at_their_own_rate),
        cmocka_unit_test(two_rounds_are_too_few_to_tell),
        cmocka_unit_test(a_block_that_is_replaced_is_no_leak),
        cmocka_unit_test(a_cache_is_no_leak_from_the_round_after_it_fills),
        cmocka_unit_test(growth_that_slows_down_is_never_called_a_leak),
        cmocka_unit_test(growth_in_steps_leaks_whenever_the_run_ends),
        cmocka_unit_test(garbage_that_the_module_has_collected_before_is_no_leak),
        cmocka_unit_test(an_instance_whose_memory_grows_is_not_a_leak_of_instances),
        cmocka_unit_test(the_size_of_a_memory_needs_a_longer_run),
        cmocka_unit_test(more_rounds_are_wanted_only_while_something_grows),
        cmocka_unit_test(a_leak_with_no_stack_is_still_reported_and_says_so),
        cmocka_unit_test(a_doubt_becomes_a_warning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
