// Finds the live object that a node of a snapshot stands for.
//
// HeapProfiler.getObjectByHeapObjectId would do that, but it walks the whole heap for each object,
// and crashes Chromium 156 if there is a Wasm table of functions.
#pragma once

#include "collector/session.h"
#include "leak/js/routes.h"

// The text as a string of JavaScript. The caller frees it.
char *script_literal(const char *text);

// Gives a Runtime.RemoteObjectId, which the caller frees; or NULL if the route does not start in
// this realm, or no longer leads to the object. Adds the work that it took, in commands, to
// `*cost`.
char *lookup_object(struct session *session, const struct realm *realm,
                    const struct snapshot *snapshot, const struct route *route, size_t *cost);
