// Leaks are told from caches, start-up work and noise, on the schedule of a live run.
#include "leak/js/trend.h"

#include <math.h>

#include "base/compiler.h"
#include "base/hash.h"
#include "tests/support/unit.h"

static const unsigned ROUNDS[] = {1, 2, 3, 4, 5, 6, 7, 8, 16, 32, 64, 65};

enum { PLANNED = 8, ALL = LENGTH_OF(ROUNDS) };

typedef double model(unsigned round, unsigned parameter);

static enum trend judge(model *size, unsigned parameter, size_t count)
{
    double values[ALL];
    for (size_t i = 0; i < count; i++)
        values[i] = size(ROUNDS[i], parameter);
    return trend_of(&(struct series){values, ROUNDS, count, 0.2});
}

// A run goes on only while there is growth.
static bool is_reported(model *size, unsigned parameter)
{
    for (size_t count = PLANNED; count < ALL; count++) {
        if (judge(size, parameter, count) == TREND_FLAT)
            return false;
    }
    return judge(size, parameter, ALL) == TREND_GROWING;
}

static double bounded_cache(unsigned round, unsigned limit)
{
    return MIN_OF(round, limit);
}

// Five keys a round are drawn at random from a fixed set.
static double filling_cache(unsigned round, unsigned keys)
{
    return keys * (1 - pow(1 - 1.0 / keys, 5.0 * round));
}

static double noise(unsigned round, unsigned seed)
{
    return (double)(hash_combine(seed, round) % 4 * 500);
}

static double late_leak(unsigned round, unsigned start)
{
    return round > start ? round - start : 0;
}

static double periodic_leak(unsigned round, unsigned period)
{
    return floor((double)round / period);
}

static double doubling_buffer(unsigned round, unsigned bytes_a_round)
{
    return exp2(ceil(log2(round * bytes_a_round)));
}

static double leak_after_clean_up(unsigned round, unsigned freed)
{
    return round == 1 ? freed : round;
}

static double leak_beside_cache(unsigned round, unsigned limit)
{
    return round + 20 * bounded_cache(round, limit);
}

TEST(steady_growth_is_a_leak_at_every_step)
{
    for (size_t count = 2; count <= ALL; count++)
        assert_int_equal(judge(late_leak, 0, count), TREND_GROWING);
}

TEST(uneven_growth_is_a_leak_after_extra_rounds)
{
    for (unsigned parameter = 2; parameter <= 4; parameter++) {
        assert_int_equal(judge(periodic_leak, parameter, PLANNED), TREND_UNSURE);
        assert_true(is_reported(periodic_leak, parameter));
        assert_true(is_reported(late_leak, parameter + 3));
        assert_true(is_reported(doubling_buffer, parameter * 100));
        assert_true(is_reported(leak_after_clean_up, parameter * 1000));
        assert_true(is_reported(leak_beside_cache, parameter * 3));
    }
}

TEST(a_cache_that_fills_is_no_leak)
{
    for (unsigned limit = 1; limit <= 64; limit++)
        assert_false(is_reported(bounded_cache, limit));
    for (unsigned keys = 10; keys <= 200; keys += 10)
        assert_false(is_reported(filling_cache, keys));
}

TEST(start_up_work_needs_no_extra_rounds)
{
    assert_int_equal(judge(bounded_cache, 2, PLANNED), TREND_FLAT);
}

TEST(noise_is_no_leak)
{
    for (unsigned seed = 0; seed < 5000; seed++)
        assert_false(is_reported(noise, seed));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(steady_growth_is_a_leak_at_every_step),
        cmocka_unit_test(uneven_growth_is_a_leak_after_extra_rounds),
        cmocka_unit_test(a_cache_that_fills_is_no_leak),
        cmocka_unit_test(start_up_work_needs_no_extra_rounds),
        cmocka_unit_test(noise_is_no_leak),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
