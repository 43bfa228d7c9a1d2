// What has gone wrong in the page, which is often why a step sticks.
#pragma once

#include "collector/session.h"

enum { TROUBLE_LINES = 4, TROUBLE_LINE_SIZE = 190 };

// The first message, since the rest may follow from it, and the latest few. None is there twice.
struct trouble_list {
    struct trouble_line {
        char text[TROUBLE_LINE_SIZE];
        double id; // of an exception, in `target`
        const struct target *target;
    } lines[TROUBLE_LINES];
    size_t count;
    bool has_more;
};

struct trouble {
    struct session *session;
    struct trouble_list errors;
};

// Prepares a zeroed one, which must then stay where it is until trouble_stop.
void trouble_start(struct trouble *trouble, struct session *session);

// Adds the page's uncaught errors and failed requests below the message, if there are any.
void trouble_describe(struct trouble *trouble, struct error *error);

void trouble_stop(struct trouble *trouble);
