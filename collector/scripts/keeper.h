// All that gathers a session's scripts and source maps while it runs.
#pragma once

#include "collector/scripts/needs.h"
#include "collector/scripts/responses.h"

struct script_keeper {
    struct shelf shelf;
    struct responses responses;
    struct live_scripts live;
    struct needs needs;
    bool has_read_all;
};

// Before any page loads. The caller calls script_keeper_free before the session goes.
struct script_keeper *script_keeper_new(struct session *session);

// For the end of a run: the entry of a script or a document, once all has been done to give it its
// text as it ran.
const struct shelved *script_keeper_find(struct script_keeper *keeper, const char *url);

// Takes NULL.
void script_keeper_free(struct script_keeper *keeper);
