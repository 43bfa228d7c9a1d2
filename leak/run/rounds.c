// The first round warms the app up, and each planned round ends in a snapshot. If anything grows,
// ever longer stretches of rounds without snapshots follow, in which a cache has time to fill.
#include "leak/run/rounds.h"

#include "cli/messages.h"
#include "collector/reactor.h"
#include "viz/units.h"

enum { FIRST_STRETCH = 8, LEAST_STRETCH = 2, STRETCHES = 4, LATER_SNAPSHOTS = 5 };
enum { ROUNDS_FOR_TREND = 5 };

// Slower rounds than this, with what a fast leak adds to the later snapshots, make a stretch
// shorter.
static const double SECONDS_A_ROUND = 1.5;
// The last stretch is as long as all before it, and is run only if it would end by this time.
static const double SECONDS_FOR_LAST = 100;
// After this time, no more planned rounds are run than it takes to see a trend.
static const double SECONDS_FOR_PLANNED = 45;
// After this time, every stretch is as short as can be.
static const double SECONDS_FOR_ALL = 140;

static bool go_round(struct rounds *rounds, struct error *error)
{
    double start = clock_now();
    rounds->done++;
    bool has_run = loop_round(rounds->loop, error);
    rounds->has_broken_down = !has_run && rounds->done > rounds->planned;
    bool good = has_run && heaps_collect(rounds->heaps, rounds->done, error) &&
                linear_measure(rounds->linear, error);
    rounds->seconds = clock_now() - start;
    return good || fail_in(error, "round %u", rounds->done);
}

static bool run_planned(struct rounds *rounds, struct error *error)
{
    if (!heaps_collect(rounds->heaps, 0, error) || !linear_measure(rounds->linear, error))
        return false;
    while (rounds->done < rounds->planned) {
        if (!go_round(rounds, error) || !heaps_measure_all(rounds->heaps, rounds->done, error))
            return false;
        say_progress("round %u of %u: %s in JavaScript objects", rounds->done, rounds->planned,
                     in_bytes((double)heaps_bytes(rounds->heaps)).text);
        if (rounds->may_plan_fewer && rounds->done >= ROUNDS_FOR_TREND &&
            clock_now() - rounds->start > SECONDS_FOR_PLANNED)
            rounds->planned = rounds->done;
    }
    return true;
}

static bool run_stretch(struct rounds *rounds, unsigned length, struct error *error)
{
    if (length > 1)
        say_progress("rounds %u to %u: seeing whether the growth stops", rounds->done + 1,
                     rounds->done + length);
    for (unsigned i = 0; i < length; i++) {
        if (!go_round(rounds, error))
            return false;
        if (linear_nears_limits(rounds->linear))
            break;
        // A leak of timers or workers makes the rounds ever slower than was foreseen.
        if (rounds->may_add_fewer && i + 1 >= LEAST_STRETCH &&
            clock_now() - rounds->start > SECONDS_FOR_ALL)
            break;
    }
    return heaps_measure_suspects(rounds->heaps, rounds->done, error);
}

// The rounds of a stretch that there is time and memory for; 0 to leave it out.
static unsigned affordable(const struct rounds *rounds, unsigned length, bool is_last)
{
    double cost = rounds->seconds + LATER_SNAPSHOTS * heaps_slowdown(rounds->heaps);
    if (linear_nears_limits(rounds->linear))
        return 0;
    if (!rounds->may_add_fewer)
        return length;
    if (is_last)
        return clock_now() - rounds->start + length * cost <= SECONDS_FOR_LAST ? length : 0;
    unsigned count = (unsigned)(length * SECONDS_A_ROUND / MAX_OF(cost, SECONDS_A_ROUND));
    return MAX_OF(count, LEAST_STRETCH);
}

static bool run_extra(struct rounds *rounds, struct error *error)
{
    // One round is kept for the end, to see that what grew in the last stretch still does.
    unsigned left = rounds->most_extra > 0 ? rounds->most_extra - 1 : 0;
    unsigned length = MAX_OF(MIN_OF(FIRST_STRETCH, left / ((1U << STRETCHES) - 1)), LEAST_STRETCH);
    enum trend trend = heaps_judge(rounds->heaps);
    for (int i = 1; i <= STRETCHES && trend != TREND_FLAT && left >= LEAST_STRETCH;
         i++, length *= 2) {
        bool is_last = i == STRETCHES;
        unsigned count = affordable(rounds, is_last ? left : MIN_OF(length, left), is_last);
        if (count > 0 && !run_stretch(rounds, count, error))
            return false;
        left -= count;
        trend = heaps_judge(rounds->heaps);
    }
    return trend != TREND_GROWING || rounds->done == rounds->planned ||
           run_stretch(rounds, 1, error);
}

bool rounds_run(struct rounds *rounds, struct error *error)
{
    rounds->start = clock_now();
    if (!run_planned(rounds, error) || !run_extra(rounds, error))
        return false;
    while (rounds->done - rounds->planned < rounds->most_extra &&
           !linear_nears_limits(rounds->linear) && linear_wants_round(rounds->linear)) {
        say_progress("round %u: seeing whether the growth in Wasm stops", rounds->done + 1);
        if (!go_round(rounds, error))
            return false;
    }
    return true;
}
