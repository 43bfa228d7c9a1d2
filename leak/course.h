// The course of one quantity of a series: its rises, its noise and its rates. The judge's eyes.
#pragma once

#include "leak/judge.h"

// It borrows the series' points. Positions are indices into them.
struct course {
    const struct point *points; // from the first after start-up
    size_t last;
    unsigned measure; // BY_ITEMS or BY_BYTES
    double least_rate;

    // A rise reaches a new height, faster than noise does.
    unsigned rises;
    unsigned late_rises;   // after the warm-up
    unsigned single_rises; // in one round
    bool has_even_steps;   // the last of those were alike, or were of items
    size_t last_rise;
    bool has_paused; // before its last rise

    double noise; // the most that it gained and lost again
    double gain;  // since its lowest

    size_t half; // the points nearest to a half and a quarter of the run
    size_t quarter;
};

// The series has two points or more.
struct course course_of(const struct point *points, size_t count, unsigned measure,
                        unsigned period);

static inline double course_value(const struct course *course, size_t at)
{
    return course->measure == BY_ITEMS ? course->points[at].items : course->points[at].bytes;
}

// The growth a round between two points.
double course_rate(const struct course *course, size_t from, size_t to);

// Whether that is more than noise would give.
bool course_grew(const struct course *course, size_t from, size_t to);

// The growth a round, once start-up is over.
double course_trend(const struct course *course);
