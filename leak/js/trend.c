// Tells growth that goes on from start-up work, noise, and caches that fill.
#include "leak/js/trend.h"

#include <stdbool.h>

#include "base/compiler.h"

// A leak keeps this much of its earlier rate. A cache with few free places left does not.
static const double STEADY = 0.7;

enum { STRETCHES_FOR_UNEVEN = 3 };

static double rate(const struct series *series, size_t from, size_t to)
{
    return (series->values[to] - series->values[from]) /
           (series->rounds[to] - series->rounds[from]);
}

// Whether it grew on the way to the measurement `at`.
static bool grew(const struct series *series, size_t at)
{
    double growth = rate(series, at - 1, at);
    return growth > 0 && growth >= series->least_rate;
}

static size_t times_grown(const struct series *series, size_t from, size_t to)
{
    size_t times = 0;
    for (size_t at = from + 1; at <= to; at++)
        times += grew(series, at);
    return times;
}

// Work in flight comes and goes, so growth must stand well above the deepest fall. A first
// fall is no noise: start-up data goes, and what several objects share settles with one of them.
static bool is_above_noise(const struct series *series, size_t last)
{
    double fall = 0;
    for (size_t at = 2; at < series->count; at++)
        fall = MAX_OF(fall, series->values[at - 1] - series->values[at]);
    return series->values[last] - MIN_OF(series->values[0], series->values[1]) > 2 * fall;
}

static bool is_stretch(const struct series *series, size_t at)
{
    return series->rounds[at] - series->rounds[at - 1] > 1;
}

static enum trend judge_rounds(const struct series *series, size_t last)
{
    size_t times = times_grown(series, 0, last);
    if (grew(series, last) && times >= last - last / 4 && is_above_noise(series, last))
        return TREND_GROWING;
    bool lately = times_grown(series, last - MIN_OF(last, 2), last) > 0;
    return lately || (times >= 2 && rate(series, 1, last) > 0) ? TREND_UNSURE : TREND_FLAT;
}

// Measurements up to `base` are a round apart, and stretches follow them up to `last`.
static enum trend judge_stretches(const struct series *series, size_t base, size_t last)
{
    size_t stretches = last - base;
    size_t times = times_grown(series, base, last);
    if (!grew(series, last) || times < stretches)
        return grew(series, last) ? TREND_UNSURE : TREND_FLAT;
    bool regular = base > 0 && judge_rounds(series, base) == TREND_GROWING;
    if ((!regular && stretches < STRETCHES_FOR_UNEVEN) || !is_above_noise(series, last))
        return TREND_UNSURE;

    // What grew in every round must still do so in the single rounds that end the run.
    size_t end = series->count - 1;
    if (end > last && base > 1 && times_grown(series, 0, base) == base &&
        times_grown(series, last, end) == 0)
        return TREND_FLAT;
    double before = stretches > 1 ? rate(series, last - 2, last - 1) : rate(series, base / 2, base);
    double overall = rate(series, base > 0, last);
    bool steady = rate(series, last - 1, last) >= STEADY * MIN_OF(before, overall);
    return steady ? TREND_GROWING : TREND_UNSURE;
}

enum trend trend_of(const struct series *series)
{
    if (series->count < 2)
        return TREND_FLAT;
    size_t last = series->count - 1;
    while (last > 0 && !is_stretch(series, last))
        last--;
    if (last == 0)
        return judge_rounds(series, series->count - 1);
    size_t base = 0;
    while (!is_stretch(series, base + 1))
        base++;
    return judge_stretches(series, base, last);
}

double trend_rate(const struct series *series)
{
    if (series->count < 2)
        return 0;
    return rate(series, (series->count - 1) / 3, series->count - 1);
}
