// The three forms of a replay. Each appends to buffers that the caller frees.
#pragma once

#include "replay/build/script.h"

// One module that imports nothing. It has the app's bodies at their own indices, its exports under
// the prefix "app.", and `_start`. With `shows_state` it also exports each memory and global, as
// "state.memory0" and so on.
bool write_standalone(const struct host_script *script, bool shows_state, struct buffer *out,
                      struct error *error) MUST_CHECK;

// One ES module, in which JavaScript plays the host.
bool write_javascript(const struct host_script *script, struct buffer *out, struct error *error)
    MUST_CHECK;

// The app, a module that plays its host, and an ES module that links the two.
struct pair {
    const char *app_name; // the files' names, which the loader looks for beside itself
    const char *host_name;
    struct buffer app;
    struct buffer host;
    struct buffer loader;
};

bool write_pair(const struct host_script *script, struct pair *pair, struct error *error)
    MUST_CHECK;

// No instruction makes an externref without GC. If the app can tell one from null, a standalone
// replay needs them turned into funcref, for which a function can stand in.
bool needs_retyping(const struct replay *replay);

// Changes `module`, and the bytes that it was parsed from, in place. No offset moves.
void retype_externrefs(struct wasm_module *module, struct buffer *bytes);
