// Finds the JavaScript objects that keep the addresses of blocks, as wrappers of C objects do.
#include "leak/run/wrappers.h"

#include "leak/js/number_holders.h"
#include "leak/run/capture.h"

// An address may lie past a header of the library's own, such as a size or a reference count.
enum { LARGEST_HEADER = 16 };

struct search {
    struct arena *arena;
    const struct pool *pool;
};

static struct block *block_at(const struct search *search, uint64_t address)
{
    struct block *block = pool_block_before(search->pool, address);
    bool matches = block && block->origin.round > 0 && address % 4 == 0 &&
                   address - block->address <= MIN_OF(LARGEST_HEADER, block->bytes - 1);
    return matches ? block : NULL;
}

static bool wanted(void *data, uint64_t value)
{
    return block_at(data, value);
}

static void found(void *data, uint64_t value, const char *path)
{
    const struct search *search = data;
    struct block *block = block_at(search, value);
    if (!block->wrapper || strlen(path) < strlen(block->wrapper))
        block->wrapper = arena_string(search->arena, path);
}

void wrappers_find(struct session *session, struct target *target, struct linear_history *history,
                   size_t pool)
{
    struct snapshot snapshot = {0};
    struct error error;
    if (capture_snapshot(session, target, CAPTURE_NUMBERS, &snapshot, &error)) {
        struct search search = {&history->arena, &history->pools.items[pool]};
        number_holders_find(&snapshot, wanted, found, &search);
    } else {
        session_warn(session, "blocks that JavaScript holds may be shown as lost: %s",
                     error.message);
    }
    snapshot_free(&snapshot);
}
