// Hashes the parts of a leak that a rebuild leaves alone.
#include "leak/identity.h"

#include <ctype.h>
#include <inttypes.h>

#include "base/hash.h"
#include "base/map.h"
#include "base/url.h"
#include "symbols/place.h"
#include "symbols/source/lines.h"

enum { SHORTEST_BUILD_HASH = 6 };

static uint64_t hash_without(uint64_t hash, struct bytes text, const char *left_out)
{
    for (size_t i = 0; i < text.size; i++)
        if (!strchr(left_out, text.data[i]))
            hash = hash_combine(hash, text.data[i]);
    return hash_combine(hash, UINT8_MAX + 1);
}

// "app", of "app.3f9a1c.js" and "app-Bq7_x2Zk.min.js"; nothing of a name that is all hash.
static struct bytes file_stem(const char *url)
{
    struct bytes name = url_file_name(url);
    size_t size = 0;
    size_t hex_digits = 0;
    for (; size < name.size && name.data[size] != '.' && name.data[size] != '-'; size++)
        hex_digits += isxdigit(name.data[size]) != 0;
    bool is_hash =
        url_has_scheme(url, "blob:") || (hex_digits == size && size >= SHORTEST_BUILD_HASH);
    return (struct bytes){name.data, is_hash ? 0 : size};
}

static uint64_t hash_file(const struct frame *frame)
{
    return hash_bytes(file_stem(frame->module && !frame->line ? frame->module : frame->url));
}

static uint64_t hash_frame(const struct frame *frame)
{
    uint64_t hash = hash_without(hash_file(frame), bytes_of(frame->function), "");
    struct bytes line = excerpt_line(frame->source, frame->line);
    bool minified =
        line.size && strstr(frame->source->text, EXCERPT_CUT) && !strchr(frame->source->text, '\n');
    // What a formatter may change does not count.
    return minified ? hash : hash_without(hash, line, " \t;,'\"");
}

// Indices, ports and counts vary between runs.
static uint64_t hash_path(const struct leak *leak)
{
    return hash_without(0, bytes_of(leak->path_count ? leak->paths[0] : ""), "0123456789");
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

void leak_report_identify(struct leak_report *report)
{
    struct map uses = {0};
    for (size_t i = 0; i < report->leaks.count; i++) {
        uint64_t hash = hash_leak(&report->leaks.items[i]);
        map_set(&uses, hash, map_get_or_set(&uses, hash, 0) + 1);
    }
    struct map taken = {0};
    for (size_t i = 0; i < report->leaks.count; i++) {
        struct leak *leak = &report->leaks.items[i];
        uint64_t hash = hash_leak(leak);
        if (map_get(&uses, hash) > 1)
            hash = hash_combine(hash, hash_path(leak));
        uint32_t repeats = map_get_or_set(&taken, hash, 0);
        map_set(&taken, hash, repeats + 1);
        leak->id = arena_format(&report->arena, "%0*" PRIx64, LEAK_ID_LENGTH,
                                hash_combine(hash, repeats) >> (64 - 4 * LEAK_ID_LENGTH));
    }
    map_free(&uses);
    map_free(&taken);
}

bool leaks_are_alike(const struct leak *a, const struct leak *b)
{
    if (a->space != b->space || !a->path_count || hash_path(a) != hash_path(b))
        return false;
    const struct frame *left = leak_culprit(a);
    const struct frame *right = leak_culprit(b);
    if (!left || !right)
        return true;
    if (hash_file(left) != hash_file(right))
        return false;
    struct bytes line = excerpt_line(left->source, left->line);
    return string_equal(left->function, right->function) ||
           (line.size && bytes_equal(line, excerpt_line(right->source, right->line)));
}
