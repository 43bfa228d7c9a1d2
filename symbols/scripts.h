// Scripts and source files, each loaded and indexed once, and the way through their source maps.
#pragma once

#include "symbols/given/maps.h"
#include "symbols/given/modules.h"
#include "symbols/resources.h"
#include "symbols/source/lines.h"
#include "symbols/source/source_map.h"
#include "symbols/source/tokens.h"

// Its owner sets `resources`, zeroes the rest, and calls scripts_free.
struct scripts {
    struct resources resources;
    struct names keys;
    VEC(struct script *) files; // in step with `keys`
    VEC(struct linked_map *) maps;
};

// A source map, and where it came from.
struct linked_map {
    struct source_map *map;
    char *base_url; // of the paths in it
};

// The given map that fits the code, or else the one that it links; or NULL. It warns of a failure.
const struct linked_map *scripts_load_map(struct scripts *scripts, struct mapped_code code);

// The tokens of a script that has run; they last as long as `scripts`.
const struct tokens *scripts_tokens(struct scripts *scripts, const char *url);

// It lasts as long as `scripts`. Its text is empty if that could not be loaded.
struct script_view {
    const struct lines *lines;
    const struct tokens *tokens;
    const struct linked_map *map; // or NULL
    bool is_minified;
};

// A script that has run; in a document, the one at `position`.
struct script_view scripts_running(struct scripts *scripts, const char *url,
                                   struct position position);

// The file at `url` that a place in the script at `generated_url` came from.
struct script_view scripts_original(struct scripts *scripts, const struct origin *origin,
                                    const char *url, const char *generated_url);

bool is_javascript_or_typescript(const char *url);

// These three give a frame its original place, where they can, and its source, in `arena`.
void scripts_resolve_javascript(struct scripts *scripts, struct frame *frame, struct arena *arena);
void scripts_resolve_wasm(struct scripts *scripts, const struct linked_map *map,
                          struct frame *frame, struct arena *arena);
void scripts_add_source(struct scripts *scripts, struct frame *frame, struct provenance provenance,
                        struct arena *arena);

void scripts_free(struct scripts *scripts);
