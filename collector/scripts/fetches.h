// Has the browser load a file, such as a source map, while the session goes on. The app sees none
// of it: no service worker, no timing entry, no breach of its Content-Security-Policy.
#pragma once

#include "collector/session.h"

struct fetched {
    char *url;
    bool is_over;
    struct buffer body;
    char *failure;  // NULL if all went well
    char *map_link; // from a SourceMap header, or NULL
};

struct fetches;

// The caller calls fetches_free before the session goes.
struct fetches *fetches_new(struct session *session);

// Starts to load an http or https URL with the cookies of `asker`, which may be NULL or have
// closed. It does not wait. The result lasts as long as `fetches`.
struct fetched *fetches_start(struct fetches *fetches, const struct target *asker, const char *url);

// Waits for the end, and fails if the file did not come.
bool fetches_await(struct fetches *fetches, struct fetched *fetched, struct error *error)
    MUST_CHECK;

void fetches_free(struct fetches *fetches);

// The source map that the headers of a response name, or NULL.
const char *source_map_header(const cJSON *headers);
