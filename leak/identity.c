// Hashes the parts of a leak that a rebuild leaves alone.
#include "leak/identity.h"

#include <inttypes.h>

#include "base/hash.h"
#include "base/map.h"
#include "leak/file_names.h"
#include "leak/renaming.h"
#include "symbols/place.h"
#include "symbols/source/lines.h"

// What a formatter may change in a line.
static const char FORMATTING[] = " \t;,'\"";

static uint64_t hash_without(uint64_t hash, struct bytes text, const char *left_out)
{
    for (size_t i = 0; i < text.size; i++)
        if (!strchr(left_out, text.data[i]))
            hash = hash_combine(hash, text.data[i]);
    return hash_combine(hash, UINT8_MAX + 1);
}

const char *identity_file_url(const struct frame *frame)
{
    return frame->module && !frame->line ? frame->module : frame->url;
}

uint64_t identity_of_file(const struct frame *frame)
{
    return hash_bytes(file_stem(identity_file_url(frame)));
}

// Indices, ports and counts vary between runs.
uint64_t identity_of_path(const char *path)
{
    return hash_without(0, bytes_of(path), "0123456789");
}

static bool is_minified(const struct frame *frame)
{
    return excerpt_line(frame->source, frame->line).size &&
           strstr(frame->source->text, EXCERPT_CUT) && !strchr(frame->source->text, '\n');
}

uint64_t identity_of_excerpt(const struct frame *frame)
{
    struct bytes line = excerpt_line(frame->source, frame->line);
    return line.size ? hash_without(0, line, FORMATTING) : 0;
}

uint64_t identity_of_line(const struct frame *frame)
{
    return is_minified(frame) ? 0 : identity_of_excerpt(frame);
}

static uint64_t hash_frame(const struct frame *frame)
{
    uint64_t hash = hash_without(identity_of_file(frame), bytes_of(frame->function), "");
    if (is_minified(frame))
        return hash;
    return hash_without(hash, excerpt_line(frame->source, frame->line), FORMATTING);
}

static uint64_t hash_path(const struct leak *leak)
{
    size_t count;
    const char *const *paths = leak_raw_paths(leak, &count);
    return identity_of_path(count ? paths[0] : "");
}

// Stacks that are as frequent as the main one may come in any order, so the least hash stands.
static uint64_t hash_origin(const struct leak *leak)
{
    const struct frame *culprit = leak_culprit(leak);
    if (!culprit)
        return hash_path(leak);
    uint64_t least = hash_frame(culprit);
    for (size_t i = 0; i < leak->stack_count; i++) {
        const struct frame *other = stack_culprit(leak->stacks[i].stack);
        if (other && other->library == culprit->library &&
            leak->stacks[i].count == leak_main_stack(leak)->count)
            least = MIN_OF(least, hash_frame(other));
    }
    return least;
}

static uint64_t hash_leak(const struct leak *leak)
{
    return hash_combine(hash_origin(leak), hash_bytes(bytes_of(LEAK_SPACE_NAMES[leak->space])));
}

const char *identity_new_id(uint64_t hash, struct map *taken, struct arena *arena)
{
    uint32_t repeats = map_get_or_set(taken, hash, 0);
    map_set(taken, hash, repeats + 1);
    return arena_format(arena, "%0*" PRIx64, LEAK_ID_LENGTH,
                        hash_combine(hash, repeats) >> (64 - 4 * LEAK_ID_LENGTH));
}

// The maps count the leaks so far: by their origin, and by what their ids were made from.
static void identify(leak_list *leaks, struct map *uses, struct map *taken, struct arena *arena)
{
    for (size_t i = 0; i < leaks->count; i++) {
        uint64_t hash = hash_leak(&leaks->items[i]);
        map_set(uses, hash, map_get_or_set(uses, hash, 0) + 1);
    }
    for (size_t i = 0; i < leaks->count; i++) {
        struct leak *leak = &leaks->items[i];
        uint64_t hash = hash_leak(leak);
        if (map_get(uses, hash) > 1)
            hash = hash_combine(hash, hash_path(leak));
        leak->id = identity_new_id(hash, taken, arena);
    }
}

void leak_report_identify(struct leak_report *report)
{
    struct map uses = {0};
    struct map taken = {0};
    identify(&report->leaks, &uses, &taken, &report->arena);
    identify(&report->suspects, &uses, &taken, &report->arena);
    map_free(&uses);
    map_free(&taken);
}
