// After which rounds a run measures, and how far it may go.
//
// Each of the first rounds is measured. Ever longer stretches follow, up to the horizon. A short
// one then shows whether growth goes on, and a last long one settles what grows only now and then.
#pragma once

#include <stdbool.h>

// Why a run that wanted more rounds ended. Traces hold these numbers.
enum ending {
    ENDING_PLANNED,
    ENDING_OUT_OF_TIME,
    ENDING_OUT_OF_ROOM, // the page would soon have run out of memory
    ENDING_BROKEN,      // a step failed
    ENDING_COUNT,
};

struct schedule {
    unsigned planned; // rounds that are each measured
    unsigned period;  // growth that pauses for this many rounds may still be a leak
    unsigned horizon; // a cache is full by this round
    unsigned last;    // no run goes further
    enum ending ending;
};

// `extra` is the most rounds to add to the planned ones, or negative for the default.
struct schedule schedule_new(unsigned planned, long extra);

// The next round to measure after `round`, which is before the last.
unsigned schedule_next(const struct schedule *schedule, unsigned round);
