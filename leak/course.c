// Walks a series once, to find its rises and its noise.
#include "leak/course.h"

#include <math.h>

#include "base/compiler.h"
#include "leak/thresholds.h"

static unsigned span(const struct course *course, size_t from, size_t to)
{
    return course->points[to].round - course->points[from].round;
}

double course_rate(const struct course *course, size_t from, size_t to)
{
    if (from >= to)
        return 0;
    return (course_value(course, to) - course_value(course, from)) / span(course, from, to);
}

bool course_grew(const struct course *course, size_t from, size_t to)
{
    return course_rate(course, from, to) >= course->least_rate;
}

// Of the points before `end`, the latest that is nearest to a round.
static size_t nearest(const struct course *course, size_t end, double round)
{
    size_t best = 0;
    for (size_t at = 1; at < end; at++) {
        if (fabs(course->points[at].round - round) <= fabs(course->points[best].round - round))
            best = at;
    }
    return best;
}

static void note_rise(struct course *course, size_t at)
{
    course->has_paused |= course->last_rise + 1 < at;
    course->last_rise = at;
    course->rises++;
    course->late_rises += course->points[at].round > WARM_UP_ROUNDS;
    if (span(course, at - 1, at) > 1)
        return;
    double step = course_rate(course, at - 1, at);
    course->single_rises++;
    course->has_even_steps =
        course->single_rises >= EVEN_RISES_FOR_REGULAR &&
        (course->measure == BY_ITEMS ||
         fabs(step - course_rate(course, at - 2, at - 1)) <= SIZE_SLACK * step);
}

// A stretch hides its pauses, unless it gained too little for each round, or nothing at its end.
static bool has_hidden_pause(const struct course *course)
{
    double least = course->measure == BY_ITEMS ? 1
                   : course->has_even_steps    ? course_rate(course, 0, 1)
                                               : 0;
    for (size_t at = 1; at < course->last_rise; at++) {
        const struct point *point = &course->points[at];
        if (span(course, at - 1, at) > 1 && (course_rate(course, at - 1, at) < STEADY * least ||
                                             (point->since && point->since < point->round)))
            return true;
    }
    return false;
}

// A long stretch that gained far less than shorter ones before and after it, which agree, has
// hidden a fall.
static double hidden_fall(const struct course *course, size_t at)
{
    unsigned length = span(course, at - 1, at);
    double own = course_rate(course, at - 1, at);
    for (size_t after = at + 1; length > 1 && after <= course->last; after++) {
        double pace = course_rate(course, after - 1, after);
        if (span(course, after - 1, after) >= length || pace <= 0 || own > STEADY_IN_STEPS * pace)
            continue;
        for (size_t before = 1; before < at; before++) {
            if (span(course, before - 1, before) > 1 &&
                fabs(course_rate(course, before - 1, before) - pace) <= SIZE_SLACK * pace)
                return (pace - own) * length;
        }
    }
    return 0;
}

struct course course_of(const struct point *points, size_t count, unsigned measure, unsigned period)
{
    struct course course = {points, count - 1, measure,
                            measure == BY_ITEMS ? LEAST_ITEMS_A_PERIOD / period
                                                : LEAST_BYTES_A_ROUND};
    size_t lowest = 0;
    double high = course_value(&course, 0); // since the lowest
    for (size_t at = 1; at < count; at++) {
        double value = course_value(&course, at);
        double low = course_value(&course, lowest);
        double ceiling = fmax(high, low + course.noise);
        if (value - ceiling >= course.least_rate * span(&course, at - 1, at))
            note_rise(&course, at);
        if (value < course_value(&course, at - 1)) {
            // Only what was gained in the run is noise: start-up data goes once and for all. Within
            // a stretch, it may have gone on rising before it fell.
            double unseen = course_rate(&course, lowest, at - 1) * (span(&course, at - 1, at) - 1);
            course.noise = fmax(course.noise, high - fmax(value, low) + unseen);
        }
        high = value < low ? value : fmax(high, value);
        lowest = value < low ? at : lowest;
    }
    for (size_t at = 2; at < course.last; at++)
        course.noise = fmax(course.noise, hidden_fall(&course, at));
    course.has_paused |= has_hidden_pause(&course);
    course.gain = course_value(&course, course.last) - course_value(&course, lowest);
    unsigned start = points[0].round - 1;
    double length = points[course.last].round - start;
    course.half = nearest(&course, course.last, start + length / 2);
    course.quarter = nearest(&course, course.half, start + length / 4);
    return course;
}

// Once or more often.
static bool has_doubled(const struct course *course, size_t at)
{
    double before = course_value(course, at - 1);
    double times = before > 0 ? log2(course_value(course, at) / before) : 0;
    return times > 0.5 && fabs(times - round(times)) <= SIZE_SLACK * round(times);
}

static size_t rise_before(const struct course *course, size_t at)
{
    while (at > 1 && course_value(course, at - 1) == course_value(course, at - 2))
        at--;
    return at > 1 ? at - 1 : course->last_rise;
}

// A container that doubles is full just before it does, so only then does its size tell what it
// holds. Gives 0 for any other course.
static double rate_of_doubling(const struct course *course)
{
    size_t last = course->last_rise;
    size_t before = rise_before(course, last);
    const struct point *points = course->points;
    if (before == last || points[before].since == 0 || points[last].since <= points[before].since ||
        !has_doubled(course, last) || !has_doubled(course, before))
        return 0;
    return (course_value(course, last) - course_value(course, before)) / 2 /
           (points[last].since - points[before].since);
}

double course_trend(const struct course *course)
{
    bool is_even = !course->has_paused && course->last_rise == course->last;
    double doubling = is_even ? 0 : rate_of_doubling(course);
    if (doubling > 0)
        return doubling;
    // A step now and then takes a longer time to average out.
    size_t from = is_even ? course->half : MAX_OF(course->quarter, MIN_OF(1, course->half));
    if (course->last_rise <= from)
        from = 0;
    return fmax(course_rate(course, from, course->last), 0);
}
