// Notices when any context calls performance.mark with a given name.
#pragma once

#include "base/map.h"
#include "trace/records.h"

// Zeroed, with `name` set, it is ready. Its owner calls mark_watch_free.
struct mark_watch {
    const char *name;
    bool seen;
    struct map strings_by_key; // how many each context has defined
    struct map name_by_key;    // the id of the name, in each context that has defined it
};

// A record_observer, whose data is the watch.
void mark_watch_observe(void *data, uint64_t key, struct record *record);

void mark_watch_free(struct mark_watch *watch);
