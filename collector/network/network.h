// Writes to the trace what the browser loads: each request, what made it, and its bytes.
#pragma once

#include "collector/session.h"

struct network;

// `own_url` begins the URLs of the collector's own socket, which stay out of the trace. The caller
// calls network_free before the session goes.
struct network *network_new(struct session *session, const char *own_url);

// For each new target, before it is let run. It does not wait.
void network_watch(struct network *network, const struct target *target);

// Before the trace ends, for the requests that are still open.
void network_finish(struct network *network);

// Takes NULL.
void network_free(struct network *network);
