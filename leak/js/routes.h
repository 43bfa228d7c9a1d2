// Ways to an object along which a debugger can walk: properties, entries and closure variables.
#pragma once

#include "leak/js/finder.h"

enum route_start {
    START_GLOBAL,   // the first step is a property of a global object
    START_VARIABLE, // a top-level variable
    START_CALLBACK, // one that the browser holds
    START_ELEMENT,  // of a document; the second step is one of its properties
    START_MODULE,   // the first step is an export
};

struct route_step {
    uint32_t node;
    uint32_t label; // of the last edge before it that had a name of the app's, or of none
    double share;   // if it is in a Map or the like, how far through the entries: from 0 to 1
};

// The caller frees `steps`.
struct route {
    enum route_start start;
    const char *url;              // with START_MODULE; in the snapshot
    VEC(struct route_step) steps; // none if there is no way
};

// It borrows the finder's latest snapshot. The caller calls routes_free.
struct routes {
    const struct owners *owners;
    struct arrival *arrivals; // by node
};

struct routes routes_find(const struct finder *finder);
struct route routes_to(const struct routes *routes, uint32_t node);

// Does nothing to zeroed routes.
void routes_free(struct routes *routes);
