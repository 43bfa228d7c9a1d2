// The first round warms the app up, and each planned round ends in a snapshot. If anything grows,
// ever longer stretches of rounds without snapshots follow, in which a cache has time to fill.
#include "cli/leak/rounds.h"

#include "cli/messages.h"
#include "collector/reactor.h"
#include "viz/units.h"

enum { FIRST_STRETCH = 8, LEAST_STRETCH = 2, STRETCHES = 3, LATER_SNAPSHOTS = 5 };

// A stretch is cut to fit this, with what a fast leak adds to the later snapshots. The last one is
// left out unless it fits or a doubt remains.
static const double STRETCH_SECONDS = 12;

static bool go_round(struct rounds *rounds, struct error *error)
{
    double start = clock_now();
    rounds->done++;
    bool good = loop_round(rounds->loop, error) &&
                heaps_collect(rounds->heaps, rounds->done, error) &&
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
    }
    return heaps_measure_suspects(rounds->heaps, rounds->done, error);
}

static bool run_extra(struct rounds *rounds, struct error *error)
{
    // One round is kept for the end, to see that what grew in the last stretch still does.
    unsigned left = rounds->most_extra > 0 ? rounds->most_extra - 1 : 0;
    unsigned length = MAX_OF(MIN_OF(FIRST_STRETCH, left / ((1U << STRETCHES) - 1)), LEAST_STRETCH);
    enum trend trend = heaps_judge(rounds->heaps);
    for (int i = 0; i < STRETCHES && trend != TREND_FLAT && left >= LEAST_STRETCH;
         i++, length *= 2) {
        if (i == STRETCHES - 1)
            length = left;
        double cost = rounds->seconds + LATER_SNAPSHOTS * heaps_slowdown(rounds->heaps);
        bool fits = length * cost <= STRETCH_SECONDS;
        if (!fits && i == STRETCHES - 1 && trend == TREND_GROWING)
            break;
        unsigned count = MIN_OF(fits ? length : (unsigned)(STRETCH_SECONDS / cost), left);
        count = MAX_OF(count, LEAST_STRETCH);
        if (!run_stretch(rounds, count, error))
            return false;
        left -= count;
        trend = heaps_judge(rounds->heaps);
    }
    return trend != TREND_GROWING || rounds->done == rounds->planned ||
           run_stretch(rounds, 1, error);
}

bool rounds_run(struct rounds *rounds, struct error *error)
{
    if (!run_planned(rounds, error) || !run_extra(rounds, error))
        return false;
    while (rounds->done - rounds->planned < rounds->most_extra &&
           linear_wants_round(rounds->linear)) {
        say_progress("round %u: seeing whether the growth in Wasm stops", rounds->done + 1);
        if (!go_round(rounds, error))
            return false;
    }
    return true;
}
