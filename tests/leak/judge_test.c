// Properties of the judge, on series that are made from a seed and a known law.
#include "leak/judge.h"

#include <math.h>

#include "base/compiler.h"
#include "base/hash.h"
#include "leak/thresholds.h"
#include "tests/support/unit.h"

enum { MOST_POINTS = 400, SEEDS = 300, BY_DEFAULT = -1, ITEM_BYTES = 100 };

// All tests run with each of the two default numbers of planned rounds.
static unsigned planned_rounds;

// What something holds after each round, as the sum of the parts that are not zero.
struct law {
    uint64_t seed;
    unsigned start;  // items from start-up
    unsigned period; // a leak of `step` items on every Nth round
    unsigned phase;
    unsigned step;
    double chance;  // a leak of one item, in this part of the rounds
    unsigned cache; // gains an item on every `cache_period`th round, up to this many
    unsigned cache_period;
    unsigned keys;     // a cache of this many keys, one of which is drawn in each round
    unsigned flush;    // gains an item a round, and is emptied after this many
    unsigned noise;    // up to this many items in flight
    unsigned lazy;     // items that come in the first rounds
    double factor;     // the items lie in one block, which grows by this factor when it is full
    unsigned measures; // 0 for both
    enum holder holder;
};

static double draw(const struct law *law, uint64_t purpose, unsigned round)
{
    return (double)(hash_combine(hash_combine(law->seed, purpose), round) >> 11) / 0x1p53;
}

static double items_after(const struct law *law, unsigned round)
{
    unsigned items = law->start + law->lazy * MIN_OF(round, 3);
    if (law->period)
        items += MAX_OF(law->step, 1) * ((round + law->phase) / law->period);
    items += MIN_OF(round / MAX_OF(law->cache_period, 1), law->cache);
    if (law->flush)
        items += (round + law->phase) % law->flush;
    bool is_taken[256] = {0};
    for (unsigned past = 1; past <= round; past++) {
        items += draw(law, 1, past) < law->chance;
        bool *key = &is_taken[(size_t)(draw(law, 2, past) * law->keys)];
        items += law->keys && !*key;
        *key = true;
    }
    return items + floor(draw(law, 3, round) * (law->noise + 1));
}

static struct point point_after(const struct law *law, unsigned round)
{
    double items = items_after(law, round);
    if (law->factor == 0)
        return (struct point){round, items, items * ITEM_BYTES};
    double room = 1;
    while (room < items)
        room = ceil(room * law->factor);
    unsigned since = round;
    while (since > 0 && ceil(items_after(law, since - 1) * law->factor) > room)
        since--;
    return (struct point){round, 1, room * ITEM_BYTES, since};
}

struct outcome {
    struct judgement judgement;
    unsigned rounds;
};

// Measures as a live run does. Time is up after the round `cut`, which is then measured. With
// `to_the_end`, something else keeps the run going.
static struct outcome run_until(struct law law, struct schedule schedule, unsigned cut,
                                bool to_the_end)
{
    struct point points[MOST_POINTS];
    struct series series = {points, 0, law.measures ? law.measures : BY_ITEMS | BY_BYTES,
                            law.holder};
    for (unsigned round = 1;; round = MIN_OF(schedule_next(&schedule, round), cut)) {
        points[series.count++] = point_after(&law, round);
        struct judgement judgement = judge(&series, &schedule);
        bool is_settled = round > schedule.planned && !judgement.wants_rounds && !to_the_end;
        if (round >= MIN_OF(schedule.last, cut) || is_settled)
            return (struct outcome){judgement, round};
    }
}

static struct outcome run(struct law law)
{
    return run_until(law, schedule_new(planned_rounds, BY_DEFAULT), UINT32_MAX, false);
}

#define assert_growth(outcome, wanted, ...)                                                        \
    ((outcome).judgement.growth == (wanted) ? (void)0 : fail_msg(__VA_ARGS__))

// The verdict does not depend on what is counted, nor on how long other growth keeps the run going.
static void assert_always(struct law law, enum growth_kind wanted, unsigned a, unsigned b)
{
    for (law.measures = BY_ITEMS + (law.factor > 0); law.measures <= (BY_ITEMS | BY_BYTES);
         law.measures++) {
        for (int to_the_end = 0; to_the_end < 2; to_the_end++) {
            struct outcome outcome =
                run_until(law, schedule_new(planned_rounds, BY_DEFAULT), UINT32_MAX, to_the_end);
            assert_growth(outcome, wanted, "%u, %u by %u: growth %d, doubt %d after round %u\n", a,
                          b, law.measures, outcome.judgement.growth, outcome.judgement.doubt,
                          outcome.rounds);
        }
    }
}

TEST(steady_growth_is_a_leak_at_its_own_rate)
{
    for (unsigned step = 1; step < 1000; step *= 3) {
        struct law law = {.start = 500, .lazy = 40, .period = 1, .step = step};
        assert_always(law, GROWTH_LEAK, step, 0);
        assert_true(run(law).judgement.items_per_round == step);
        assert_true(run(law).judgement.bytes_per_round == step * ITEM_BYTES);
        assert_int_equal(run(law).rounds, CACHE_ROUNDS + LEAST_PERIOD);
    }
}

TEST(a_leak_on_every_nth_round_is_found_up_to_ten)
{
    for (unsigned period = 2; period <= 10; period++) {
        for (unsigned phase = 0; phase < period; phase++) {
            struct law law = {.start = 7, .lazy = phase % 2, .period = period, .phase = phase};
            assert_always(law, GROWTH_LEAK, period, phase);
            assert_true(fabs(run(law).judgement.items_per_round * period - 1) < 0.1);
        }
    }
}

TEST(more_planned_rounds_find_a_longer_period)
{
    for (unsigned phase = 0; phase < 19; phase++) {
        struct law law = {.period = 19, .phase = phase};
        assert_growth(run_until(law, schedule_new(19, BY_DEFAULT), UINT32_MAX, false), GROWTH_LEAK,
                      "%u\n", phase);
    }
    for (unsigned phase = 0; phase < 50; phase++) {
        struct law law = {.period = 50, .phase = phase};
        assert_growth(run_until(law, schedule_new(50, BY_DEFAULT), UINT32_MAX, false), GROWTH_LEAK,
                      "%u\n", phase);
    }
}

TEST(a_leak_in_random_rounds_is_never_cleared)
{
    unsigned found = 0;
    for (unsigned seed = 0; seed < SEEDS; seed++) {
        struct outcome outcome = run((struct law){seed, .chance = 0.5});
        if (outcome.judgement.growth == GROWTH_BOUNDED)
            fail_msg("%u after round %u\n", seed, outcome.rounds);
        found += outcome.judgement.growth == GROWTH_LEAK;
    }
    assert_in_range(found, SEEDS * 99 / 100, SEEDS);
}

TEST(a_block_that_grows_in_steps_is_a_leak)
{
    for (unsigned step = 1; step <= 60; step++) {
        assert_always((struct law){.period = 1, .step = step, .factor = 2}, GROWTH_LEAK, step, 2);
        assert_always((struct law){.period = 1, .step = step, .factor = 1.5}, GROWTH_LEAK, step,
                      15);
        double rate =
            run((struct law){.period = 1, .step = step, .factor = 2}).judgement.bytes_per_round;
        assert_true(fabs(rate / (step * ITEM_BYTES) - 1) < 0.05);
    }
}

TEST(caches_of_every_size_up_to_the_horizon_are_cleared)
{
    for (unsigned size = 0; size <= CACHE_ROUNDS; size++) {
        assert_always((struct law){.start = 3, .cache = size}, GROWTH_BOUNDED, size, 1);
        assert_always((struct law){.cache = size, .factor = 2}, GROWTH_BOUNDED, size, 0);
        for (unsigned period = 2; period <= 10 && size * period <= CACHE_ROUNDS; period++)
            assert_always((struct law){.cache = size, .cache_period = period}, GROWTH_BOUNDED, size,
                          period);
    }
}

TEST(a_cache_beside_a_leak_does_not_hide_it)
{
    for (unsigned size = 0; size <= CACHE_ROUNDS; size++) {
        for (unsigned period = 1; period <= 10; period += 3)
            assert_always((struct law){.cache = size, .period = period}, GROWTH_LEAK, size, period);
    }
}

TEST(a_cache_of_random_keys_is_no_leak)
{
    unsigned alarms = 0;
    for (unsigned seed = 0; seed < SEEDS; seed++)
        alarms += run((struct law){seed, .keys = 1 + seed % 50}).judgement.growth == GROWTH_LEAK;
    assert_int_equal(alarms, 0);
}

TEST(what_is_emptied_now_and_then_is_no_leak)
{
    for (unsigned flush = 2; flush <= CACHE_ROUNDS; flush++) {
        for (unsigned phase = 0; phase < flush; phase++) {
            struct outcome outcome = run((struct law){.flush = flush, .phase = phase});
            if (outcome.judgement.growth == GROWTH_LEAK)
                fail_msg("%u, %u after round %u\n", flush, phase, outcome.rounds);
        }
    }
}

TEST(noise_is_no_leak_and_does_not_hide_one)
{
    unsigned undecided = 0;
    for (unsigned seed = 0; seed < SEEDS; seed++) {
        unsigned noise = 1 + seed % 40;
        struct outcome alone = run((struct law){seed, 100, .noise = noise});
        assert_int_not_equal(alone.judgement.growth, GROWTH_LEAK);
        undecided += alone.judgement.growth == GROWTH_UNDECIDED;
        assert_always((struct law){seed, 100, .noise = 1 + seed % 5, .cache = seed % 100},
                      GROWTH_BOUNDED, seed, 0);
        assert_always((struct law){seed, 100, .noise = noise, .period = 1, .step = 1 + noise / 5},
                      GROWTH_LEAK, seed, 1);
    }
    assert_in_range(undecided, 0, SEEDS / 100);
}

TEST(a_run_that_time_cuts_short_is_undecided_or_right)
{
    struct schedule schedule = schedule_new(planned_rounds, BY_DEFAULT);
    for (unsigned cut = planned_rounds + LEAST_PERIOD; cut <= schedule.last; cut++) {
        for (unsigned n = 1; n <= 10; n++) {
            struct law leak = {.period = n, .phase = cut % n};
            struct law steps = {.period = 1, .step = n, .factor = 2};
            struct law cache = {.cache = CACHE_ROUNDS * n / 10};
            assert_int_not_equal(run_until(leak, schedule, cut, false).judgement.growth,
                                 GROWTH_BOUNDED);
            assert_int_not_equal(run_until(steps, schedule, cut, false).judgement.growth,
                                 GROWTH_BOUNDED);
            assert_int_not_equal(run_until(cache, schedule, cut, false).judgement.growth,
                                 GROWTH_LEAK);
        }
    }
}

TEST(a_user_who_allows_few_rounds_gets_a_verdict_within_them)
{
    for (unsigned planned = 3; planned <= 10; planned++) {
        for (long extra = 0; extra < 300; extra += 1 + extra / 8) {
            struct schedule schedule = schedule_new(planned, extra);
            struct outcome leak =
                run_until((struct law){.lazy = 0, .period = 1}, schedule, UINT32_MAX, false);
            assert_growth(leak, GROWTH_LEAK, "%u and %ld\n", planned, extra);
            assert_int_equal(leak.rounds, planned + extra);
            for (unsigned size = 0; size < schedule.last; size++) {
                struct outcome cache =
                    run_until((struct law){.cache = size}, schedule, UINT32_MAX, false);
                assert_int_not_equal(cache.judgement.growth, GROWTH_LEAK);
            }
        }
    }
}

TEST(one_step_of_a_few_bytes_is_the_engines_own)
{
    struct schedule schedule = schedule_new(4, 0);
    for (unsigned step = 44; step <= 88; step *= 2) {
        struct point points[] = {
            {1, 9, 1584}, {2, 9, 1584}, {3, 9, 1584 + step}, {4, 9, 1584 + step}};
        struct series series = {points, LENGTH_OF(points), BY_ITEMS | BY_BYTES};
        assert_int_equal(judge(&series, &schedule).growth,
                         step < 64 ? GROWTH_BOUNDED : GROWTH_UNDECIDED);
    }
}

TEST(one_jump_in_a_short_run_is_undecided)
{
    struct law law = {.period = 5, .step = 2000};
    assert_growth(run_until(law, schedule_new(8, 0), UINT32_MAX, false), GROWTH_UNDECIDED, "\n");
}

TEST(the_holder_is_proof_or_a_reason_for_doubt)
{
    struct outcome lost = run((struct law){.period = 1, .holder = HOLDER_NONE});
    assert_int_equal(lost.judgement.growth, GROWTH_LEAK);
    assert_int_equal(lost.rounds, planned_rounds + LEAST_PERIOD);
    assert_int_equal(run((struct law){.period = 1, .holder = HOLDER_FIXED_TABLE}).judgement.doubt,
                     DOUBT_FIXED_TABLE);
    assert_int_equal(run((struct law){.period = 1, .holder = HOLDER_UNCOLLECTED}).judgement.doubt,
                     DOUBT_GARBAGE);
    assert_int_equal(run((struct law){.period = 1, .holder = HOLDER_UNSEEN}).judgement.doubt,
                     DOUBT_UNSEEN);
    assert_always((struct law){.cache = 50, .holder = HOLDER_UNSEEN}, GROWTH_BOUNDED, 0, 0);
    assert_always((struct law){.period = 1, .flush = 5, .phase = 2, .holder = HOLDER_UNCOLLECTED},
                  GROWTH_LEAK, 0, 0);
}

TEST(when_room_runs_out_only_what_took_it_is_a_leak)
{
    struct schedule schedule = schedule_new(planned_rounds, BY_DEFAULT);
    schedule.ending = ENDING_OUT_OF_ROOM;
    assert_growth(run_until((struct law){.period = 1, .step = 100000}, schedule, 20, true),
                  GROWTH_LEAK, "large\n");
    assert_growth(run_until((struct law){.period = 1}, schedule, 20, true), GROWTH_UNDECIDED,
                  "small\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(steady_growth_is_a_leak_at_its_own_rate),
        cmocka_unit_test(a_leak_on_every_nth_round_is_found_up_to_ten),
        cmocka_unit_test(more_planned_rounds_find_a_longer_period),
        cmocka_unit_test(a_leak_in_random_rounds_is_never_cleared),
        cmocka_unit_test(a_block_that_grows_in_steps_is_a_leak),
        cmocka_unit_test(caches_of_every_size_up_to_the_horizon_are_cleared),
        cmocka_unit_test(a_cache_beside_a_leak_does_not_hide_it),
        cmocka_unit_test(a_cache_of_random_keys_is_no_leak),
        cmocka_unit_test(what_is_emptied_now_and_then_is_no_leak),
        cmocka_unit_test(noise_is_no_leak_and_does_not_hide_one),
        cmocka_unit_test(a_run_that_time_cuts_short_is_undecided_or_right),
        cmocka_unit_test(a_user_who_allows_few_rounds_gets_a_verdict_within_them),
        cmocka_unit_test(one_step_of_a_few_bytes_is_the_engines_own),
        cmocka_unit_test(one_jump_in_a_short_run_is_undecided),
        cmocka_unit_test(the_holder_is_proof_or_a_reason_for_doubt),
        cmocka_unit_test(when_room_runs_out_only_what_took_it_is_a_leak),
    };
    planned_rounds = LEAST_ROUNDS;
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    planned_rounds = 8;
    return failures + cmocka_run_group_tests(tests, NULL, NULL);
}
