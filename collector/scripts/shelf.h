// The text of each script as it ran, and its source map as it was then.
//
// They are taken as they load, since a server may answer otherwise later, and the browser may be
// gone. They stay in memory: the trace gets only those that its frames need (see sources.h).
#pragma once

#include "base/names.h"
#include "collector/scripts/fetches.h"

// A script that is written in a document. Its position counts from 0.
struct embedded {
    uint32_t line;
    uint32_t column;
    struct buffer text;
};

// What is known of one URL.
struct shelved {
    const char *url; // with its credentials
    // A map that a header names, or that a redirect has moved, is in a comment at the end.
    struct buffer text;
    bool has_text;
    bool has_changed; // it loaded again with another text, which is the one kept
    bool is_loading;
    bool is_document;
    uint64_t loaded_size; // in bytes; 0 if that was not seen
    VEC(struct embedded) scripts;
    struct fetched *fetched; // of a source map or a debug file; or NULL
};

// Its owner sets the first two, zeroes the rest, and calls shelf_free, which frees `fetches`.
struct shelf {
    struct session *session;
    struct fetches *fetches;
    struct names urls;             // without credentials
    VEC(struct shelved *) entries; // in step with `urls`
    size_t size;
    unsigned fetch_count;
};

// A script that has been read.
struct script_copy {
    const struct target *target;
    const char *url;       // by which frames know it
    const char *final_url; // after any redirect
    const char *map_link;  // from outside the text; or NULL
    struct bytes text;
};

// The entry of a URL, with or without its credentials; a new one is empty. The shelf owns it.
struct shelved *shelf_entry(struct shelf *shelf, const char *url);

// Each copies the text, and starts to load its source map.
void shelf_add_script(struct shelf *shelf, struct script_copy script);
void shelf_add_embedded(struct shelf *shelf, struct script_copy script, uint32_t line,
                        uint32_t column);

// Starts to load what `link` names, if that is on the web.
void shelf_follow(struct shelf *shelf, const struct target *asker, const char *base,
                  struct bytes link);

// An http or https resource: the copy that was taken early, or else a new one. The shelf owns it.
const struct fetched *shelf_fetch(struct shelf *shelf, const char *url, struct error *error)
    MUST_CHECK;

void shelf_free(struct shelf *shelf);
