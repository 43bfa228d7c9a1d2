// The watch on what Wasm holds: linear memory, tables, instances, memories and workers.
#pragma once

#include "leak/run/watch.h"

// For session_settings.agent_config. `allocator` is as the user named it, or "". The caller deletes
// it.
cJSON *linear_agent_config(const char *allocator);

// Call it before the page is opened. The watch borrows its arguments, and is freed through its
// kind.
struct watch *linear_watch(struct session *session, const struct schedule *schedule,
                           const char *allocator);
