// What the pointer scan tells of each defect: who holds its blocks, and what fixing it would free.
#pragma once

#include "leak/js/leak_share.h"
#include "leak/linear/sites.h"

struct retention {
    uint64_t blocks;
    uint64_t bytes;
    struct leak_weight weight;

    // Most of the blocks can be reached from outside the defect, and chiefly by this pointer's
    // holder. Otherwise NULL.
    const struct pointer *way_in;
    uint64_t held_directly; // by that holder
    bool has_container;     // one of its own blocks swells, and points to the others

    // JavaScript holds the addresses of blocks from most rounds, by this path. Otherwise NULL.
    const char *wrapper;

    const struct block *specimen; // the block with the most telling contents, or NULL
};

// One for each site; those of the sites that stand for defects are filled. The caller frees it.
struct retention *retention_find(const struct allocation_sites *sites);
