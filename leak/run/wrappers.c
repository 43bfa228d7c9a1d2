// Finds the JavaScript objects that keep the addresses of blocks, as wrappers of C objects do.
#include "leak/run/wrappers.h"

#include "leak/fields.h"
#include "leak/js/number_holders.h"
#include "leak/run/capture.h"

// An address may lie past a header of the library's own, such as a size or a reference count.
enum { LARGEST_HEADER = 16 };

struct search {
    const struct pool *pool;
    struct arena arena;
    const char **paths; // by block: NULL, or "" if no path is known
};

static const struct block *block_at(const struct search *search, uint64_t address)
{
    const struct block *block = pool_block_before(search->pool, address);
    bool matches = block && block->origin.round > 0 && address % 4 == 0 &&
                   address - block->address <= MIN_OF(LARGEST_HEADER, block->bytes - 1);
    return matches ? block : NULL;
}

static bool is_wanted(void *data, uint64_t value)
{
    return block_at(data, value);
}

static void found(void *data, uint64_t value, const char *path)
{
    struct search *search = data;
    const char **best = &search->paths[block_at(search, value) - search->pool->blocks.items];
    if (!*best || (*path && (!**best || strlen(path) < strlen(*best))))
        *best = arena_string(&search->arena, path);
}

static void write_holders(const struct search *search, bool is_whole, struct buffer *records)
{
    struct buffer holders = {0};
    for (size_t i = 0; i < search->pool->blocks.count; i++) {
        if (!search->paths[i])
            continue;
        buffer_uleb(&holders, i);
        field_add_text(&holders, search->paths[i]);
    }
    addresses_record_write(records, (struct addresses_record){search->pool->owner, search->pool->id,
                                                              buffer_bytes(&holders), is_whole});
    buffer_free(&holders);
}

void wrappers_find(struct session *session, struct target *target,
                   const struct linear_history *history, size_t pool, struct buffer *records)
{
    // A worker may hand the page its addresses.
    struct target *targets[] = {target, session_tab(session)};
    size_t block_count = history->pools.items[pool].blocks.count;
    struct search search = {0};
    search.paths = arena_new(&search.arena, block_count, sizeof *search.paths);
    bool is_whole = true;
    for (size_t i = 0; i < 1U + (targets[0] != targets[1]); i++) {
        struct snapshot snapshot = {0};
        struct error error;
        bool is_taken = capture_snapshot(session, targets[i], CAPTURE_NUMBERS, &snapshot, &error);
        search.pool = &history->pools.items[pool];
        if (!is_taken)
            session_warn(session, "blocks that JavaScript holds may be shown as lost: %s",
                         error.message);
        is_whole &=
            is_taken && search.pool->blocks.count == block_count &&
            number_holders_find(&snapshot, (struct number_search){is_wanted, found, &search});
        snapshot_free(&snapshot);
    }
    if (search.pool->blocks.count == block_count)
        write_holders(&search, is_whole, records);
    arena_free(&search.arena);
}
