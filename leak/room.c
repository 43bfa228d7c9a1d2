// Carries a series' latest pace forward.
#include "leak/room.h"

#include <limits.h>
#include <math.h>

#include "leak/course.h"
#include "leak/thresholds.h"

unsigned room_in_rounds(const struct series *series, unsigned measure, double limit)
{
    if (series->count < 3)
        return UINT_MAX;
    struct course course = {series->points, series->count - 1, measure};
    size_t last = course.last;
    double rate = course_rate(&course, last - 1, last);
    // What came in a single round may have been lazy work.
    if (series->points[last].round == series->points[last - 1].round + 1)
        rate = fmin(rate, course_rate(&course, last - 2, last - 1));
    if (rate <= 0)
        return UINT_MAX;
    double rounds = (limit - course_value(&course, last)) / rate - DIAGNOSTIC_ROUNDS;
    return (unsigned)fmin(fmax(rounds, 0), UINT_MAX);
}

unsigned room_for_gain(const struct series *series, unsigned measure, double most)
{
    if (series->count < 2)
        return UINT_MAX;
    struct course course = {series->points, series->count - 1, measure};
    return room_in_rounds(series, measure,
                          course_value(&course, series->points[0].round == 0) + most);
}
