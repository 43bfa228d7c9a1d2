// Says what each leak root is, and where.
#pragma once

#include "leak/js/finder.h"
#include "leak/js/path_notes.h"
#include "leak/report.h"

// It borrows its finder and roots. The caller calls wording_free.
struct wording {
    const struct finder *finder;
    const struct leak_roots *roots;
    struct arena *arena;    // for all that it gives
    uint32_t *newest_child; // by owner; 0 if it has none
    bool *gains_detached;   // by owner: whether it owns a detached DOM node that is new
};

struct wording wording_new(const struct finder *finder, const struct leak_roots *roots,
                           struct arena *arena);
void wording_free(struct wording *wording);

// Fills the space, the title and the kind of item, and gives the path.
struct path_note wording_describe(const struct wording *wording, const struct leak_root *root,
                                  struct leak *leak);

// Fills the holders.
void wording_holders(const struct wording *wording, uint32_t owner, struct leak *leak);
