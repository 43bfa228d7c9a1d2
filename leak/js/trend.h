// Judges whether a quantity, measured after some of a run's rounds, grows without end.
#pragma once

#include <stddef.h>

enum trend {
    TREND_FLAT,    // it does not grow, or has stopped
    TREND_UNSURE,  // it grows now and then, or ever more slowly: more rounds would tell
    TREND_GROWING, // it has grown throughout
};

// The first measurements are a round apart. Any later ones end ever longer stretches of rounds, in
// which a cache has time to fill.
struct series {
    const double *values;
    const unsigned *rounds; // after which each was taken, rising
    size_t count;
    double least_rate; // slower growth than this, a round, is noise
};

enum trend trend_of(const struct series *series);

// The growth a round, once start-up is over.
double trend_rate(const struct series *series);
