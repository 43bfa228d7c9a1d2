// Lays out the stretches of a run.
#include "leak/schedule.h"

#include "base/compiler.h"
#include "leak/thresholds.h"

struct schedule schedule_new(unsigned planned, long extra)
{
    struct schedule schedule = {planned, MAX_OF(planned, LEAST_PERIOD)};
    if (extra < 0) {
        schedule.horizon = MAX_OF(CACHE_ROUNDS, planned + schedule.period);
        schedule.last = 2 * (schedule.horizon + schedule.period);
    } else {
        schedule.last = planned + (unsigned)extra;
        schedule.horizon = schedule.last - 1;
    }
    return schedule;
}

unsigned schedule_next(const struct schedule *schedule, unsigned round)
{
    if (round < schedule->planned)
        return round + 1;
    if (round > schedule->horizon)
        return schedule->last;
    if (round == schedule->horizon)
        return MIN_OF(round + schedule->period, schedule->last);
    unsigned next = round == schedule->planned ? round + schedule->period : STRETCH_FACTOR * round;
    // A stretch much shorter than the one before would tell little.
    bool is_near = round > schedule->planned && next + next / 4 > schedule->horizon;
    return is_near ? schedule->horizon : MIN_OF(next, schedule->horizon);
}
