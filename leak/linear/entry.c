// Puts what holds a leak's blocks into words.
#include "leak/linear/entry.h"

#include <inttypes.h>
#include <math.h>

#include "leak/linear/preview.h"
#include "leak/renaming.h"

enum { LEAST_CHUNK_BYTES = 4096 };

static void add_holder(struct entry *entry, const char *reference, const char *object)
{
    vec_push(&entry->holders, (struct leak_holder){reference, object});
}

// They come too seldom to show a trend in their number, and are large.
static bool are_chunks(const struct entry *entry, const struct retention *retention)
{
    const struct series *series = &entry->sites->all.items[entry->defect].verdict->series;
    return entry->swells && retention->blocks > 1 &&
           retention->bytes >= LEAST_CHUNK_BYTES * retention->blocks &&
           series->points[series->count - 1].items > series->points[1].items;
}

// The size of the slots, if the largest part of its growth is in those of a pool; or 0.
static uint32_t slot_bytes_of(const struct entry *entry)
{
    const struct allocation_sites *sites = entry->sites;
    const struct allocation_site *largest = NULL;
    for (uint32_t i = entry->defect; i < sites->all.count; i++) {
        const struct allocation_site *site = &sites->all.items[i];
        if (sites_defect(sites, i) == entry->defect &&
            (!largest || site->verdict->judgement.bytes_per_round >
                             largest->verdict->judgement.bytes_per_round))
            largest = site;
    }
    return largest ? largest->slot_bytes : 0;
}

static const char *describe_holder(struct entry *entry, const struct retention *retention)
{
    const struct pointer *way_in = retention->way_in;
    if (way_in->holder == NO_INDEX)
        return arena_format(entry->arena, STATIC_DATA "%" PRIu64, way_in->offset);
    const struct block *block = &entry->sites->pool->blocks.items[way_in->holder];
    if (block->origin.round == 0)
        return arena_format(entry->arena, "a block of %" PRIu64 " bytes from start-up",
                            block->bytes);
    return arena_format(entry->arena, "a block of %" PRIu64 " bytes from round %u", block->bytes,
                        block->origin.round);
}

static void add_way_in(struct entry *entry, const struct retention *retention, const char *heap)
{
    const char *holder = describe_holder(entry, retention);
    bool is_container = retention->held_directly > 2 || retention->has_container;
    const char *swelling = slot_bytes_of(entry) ? "a pool's chunks" : "a growing block";
    const char *shape = entry->swells              ? swelling
                        : retention->has_container ? "a growing container"
                        : is_container             ? "its elements"
                                                   : "a linked structure";
    vec_push(&entry->paths, arena_format(entry->arena, "%s → %s → %s", heap, holder, shape));
    if (retention->wrapper)
        return;
    entry->leak.title = is_container ? "blocks held by a growing container"
                                     : "blocks held by a growing linked structure";
    add_holder(entry, "", holder);
    if (retention->has_container && !entry->swells)
        add_holder(entry, "pointer", shape);
}

void entry_add_retention(struct entry *entry, const struct retention *retention, const char *heap)
{
    struct leak *leak = &entry->leak;
    // Of a call path's blocks without a stack, its first site gets all, so only the proportion
    // holds.
    double scale =
        entry->swells ? 1 : (double)leak->retained_size / fmax((double)retention->bytes, 1);
    leak->leak_share = round(retention->weight.share * scale);
    leak->retained_size = (uint64_t)fmin(round((double)retention->weight.retained * scale), 0x1p53);
    leak->hold = retention->wrapper ? HOLD_WRAPPERS : retention->way_in ? HOLD_MEMORY : HOLD_NONE;
    if (retention->specimen)
        leak->preview = preview_text(retention->specimen, entry->arena);
    if (retention->wrapper) {
        const char *wrapper = arena_string(entry->arena, retention->wrapper);
        leak->title = "blocks held by JavaScript wrappers";
        vec_push(&entry->paths, arena_format(entry->arena, "%s → %s", wrapper, heap));
        add_holder(entry, "", wrapper);
    }
    if (retention->way_in)
        add_way_in(entry, retention, heap);
    if (!entry->paths.count) {
        leak->title = "lost blocks";
        vec_push(&entry->paths, arena_format(entry->arena, "%s → (no pointer)", heap));
        add_holder(entry, "", "nothing: no pointer leads here");
    }
    if (entry->swells)
        leak->title = "a block that is resized again and again";
    if (entry->swells && slot_bytes_of(entry)) {
        leak->title = arena_format(entry->arena, "slots of %u bytes in a pool above malloc",
                                   slot_bytes_of(entry));
        leak->note = "a stack is where the pool took a chunk, which may not be the code that fills "
                     "it; --malloc and --free can name the pool's functions";
    } else if (are_chunks(entry, retention)) {
        leak->title = "large blocks that come now and then, as a pool's chunks do";
        leak->note =
            "the objects in the chunks were not seen, so the rate is rough, and chunks that are "
            "not yet full are missing from it; --malloc and --free can name the pool's functions";
    }
    add_holder(entry,
               retention->wrapper  ? "address"
               : retention->way_in ? "pointer"
                                   : "lost",
               arena_format(entry->arena, "%" PRIu64 " block%s in %s", retention->blocks,
                            retention->blocks == 1 ? "" : "s", heap));
}
