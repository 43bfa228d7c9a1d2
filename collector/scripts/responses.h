// Shelves each script as it arrives, while the Network domain is on. That needs neither the
// debugger nor buffers in the browser, which holds a script anyway until it has run.
#pragma once

#include "collector/scripts/calls.h"
#include "collector/scripts/shelf.h"

// Its owner calls responses_start on a zeroed one, and responses_free before the shelf goes.
struct responses {
    struct shelf *shelf;
    struct calls calls;
    VEC(struct response *) open;
    struct map open_by_key;
};

void responses_start(struct responses *responses, struct shelf *shelf);
void responses_free(struct responses *responses);
