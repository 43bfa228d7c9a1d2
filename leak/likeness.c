// Compares leaks by what grows, its path and where it is allocated.
#include "leak/likeness.h"

#include <math.h>

#include "base/hash.h"
#include "leak/gate_thresholds.h"
#include "leak/identity.h"
#include "leak/ranking.h"
#include "leak/renaming.h"

_Static_assert(GATE_MAX_PARTS <= 64, "a set of parts is the bits of a uint64_t");

// A trait that was not seen, or that a minifier chose. It agrees with any other.
enum { UNKNOWN = 0 };

struct part_likeness {
    uint64_t title;
    uint64_t path;
    uint64_t site;
    bool site_is_rough; // it has no line of source, so other sites may have the same hash
};

// Sorted by their calls, which differ.
struct stack_likeness {
    uint64_t calls;
    double bytes;
};

static uint64_t hash_name(const char *name)
{
    return name && strlen(name) > GATE_LONGEST_MINIFIED_NAME ? hash_bytes(bytes_of(name)) : UNKNOWN;
}

// A path may name a file, as in "log in the top scope of app.3f9a1c.js".
static uint64_t hash_path_words(const char *path, struct arena *arena)
{
    static const char *const EXTENSIONS[] = {".js", ".mjs", ".cjs", ".wasm"};
    uint64_t hash = 1;
    for (const char *at = path; at && *at; at += *at == ' ') {
        const char *word = arena_text(arena, (struct bytes){(const uint8_t *)at, strcspn(at, " ")});
        bool is_file = false;
        for (size_t i = 0; i < LENGTH_OF(EXTENSIONS); i++)
            is_file |= string_ends_with(word, EXTENSIONS[i]);
        hash = hash_combine(hash, is_file ? hash_bytes(file_stem(word)) : identity_of_path(word));
        at += strlen(word);
    }
    return path ? hash : UNKNOWN;
}

static struct part_likeness part_likeness_of(const char *title, uint64_t path,
                                             const struct frame *site)
{
    struct part_likeness part = {hash_name(title), path};
    if (!site)
        return part;
    uint64_t line = identity_of_line(site);
    part.site_is_rough = line == 0;
    part.site = hash_combine(identity_of_file(site), line ? line : hash_name(site->function));
    return part;
}

static void add_parts(struct likeness *likeness, const struct leak *leak, struct arena *arena)
{
    struct leak_part whole = leak_as_part(leak);
    const struct leak_part *parts = leak->part_count ? leak->parts : &whole;
    likeness->part_count = MIN_OF(MAX_OF(leak->part_count, 1), GATE_MAX_PARTS);
    likeness->lacks_parts = leak->part_count >= GATE_MAX_PARTS;
    likeness->parts = arena_new(arena, likeness->part_count, sizeof *likeness->parts);
    for (size_t i = 0; i < likeness->part_count; i++)
        likeness->parts[i] =
            part_likeness_of(parts[i].raw_title ? parts[i].raw_title : parts[i].title,
                             hash_path_words(part_raw_path(&parts[i]), arena), parts[i].site);
    likeness->outline = likeness->parts[0].title;
}

// A result without parts has their paths and stacks, but not which goes with which, and only the
// title of the first.
static void guess_parts(struct likeness *likeness, const struct leak *leak, struct arena *arena)
{
    size_t paths = MIN_OF(leak->path_count, RANKING_MAX_PATHS);
    size_t sites = MIN_OF(MAX_OF(leak->stack_count, 1), RANKING_MAX_STACKS);
    struct part_likeness *parts = arena_new(arena, GATE_MAX_PARTS, sizeof *parts);
    size_t count = 0;
    for (size_t i = 0; i < paths; i++) {
        uint64_t path = hash_path_words(leak->paths[i], arena);
        for (size_t k = 0; k < sites && count < GATE_MAX_PARTS; k++)
            parts[count++] =
                part_likeness_of(i ? NULL : leak->title, path,
                                 leak->stack_count ? leak_stack_site(&leak->stacks[k]) : NULL);
    }
    likeness->parts = parts;
    likeness->part_count = count;
    likeness->lacks_parts = paths == RANKING_MAX_PATHS;
}

// The JavaScript that called them is the same, or the leaks would not be compared.
static uint64_t hash_wasm_calls(struct stack stack)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < stack.count; i++) {
        const struct frame *frame = &stack.frames[i];
        if (frame->module)
            hash = hash_combine(hash, *frame->function ? hash_bytes(bytes_of(frame->function))
                                                       : frame->index);
    }
    return hash;
}

static int compare_calls(const void *a, const void *b)
{
    const struct stack_likeness *left = a;
    const struct stack_likeness *right = b;
    return (left->calls > right->calls) - (left->calls < right->calls);
}

static void add_stacks(struct likeness *likeness, const struct leak *leak, struct arena *arena)
{
    struct stack_likeness *stacks = arena_new(arena, leak->stack_count, sizeof *stacks);
    double bytes = 0;
    for (size_t i = 0; i < leak->stack_count; i++) {
        stacks[i] = (struct stack_likeness){hash_wasm_calls(leak->stacks[i].stack),
                                            (double)leak->stacks[i].bytes};
        bytes += stacks[i].bytes;
    }
    likeness->outline = leak->stack_count ? stacks[0].calls : 0;
    likeness->bytes_per_round = fmax(bytes, leak->bytes_per_round);
    likeness->stacks = stacks;
    qsort(stacks, leak->stack_count, sizeof *stacks, compare_calls);
    for (size_t i = 0; i < leak->stack_count; i++) {
        if (i > 0 && stacks[likeness->stack_count - 1].calls == stacks[i].calls)
            stacks[likeness->stack_count - 1].bytes += stacks[i].bytes;
        else
            stacks[likeness->stack_count++] = stacks[i];
    }
}

static bool has_action(const struct leak *leak, const char *action)
{
    const struct leak_stack *stack = leak_main_stack(leak);
    return stack && stack->action && string_equal(stack->action, action);
}

bool is_known_by_items(const struct leak *leak)
{
    return has_action(leak, "allocated");
}

bool is_known_by_additions(const struct leak *leak)
{
    return has_action(leak, "added");
}

struct likeness likeness_of_new(const struct leak *leak, struct arena *arena)
{
    const struct frame *culprit = leak_culprit(leak);
    struct likeness likeness = {culprit != NULL, .by_items = is_known_by_items(leak),
                                .by_additions = is_known_by_additions(leak)};
    if (culprit)
        likeness.file = file_words_of(identity_file_url(culprit));
    if (leak->space == SPACE_WASM)
        add_stacks(&likeness, leak, arena);
    else
        add_parts(&likeness, leak, arena);
    likeness.outline = hash_combine(likeness.outline, likeness.file.hash);
    return likeness;
}

struct likeness likeness_of_old(const struct leak *leak, struct arena *arena)
{
    struct likeness likeness = likeness_of_new(leak, arena);
    if (leak->space != SPACE_WASM && !leak->part_count && leak->path_count)
        guess_parts(&likeness, leak, arena);
    return likeness;
}

static bool agree(uint64_t a, uint64_t b)
{
    return a == b || a == UNKNOWN || b == UNKNOWN;
}

// The parts of the old leak whose paths still grow, as bits.
static uint64_t parts_in_place(const struct likeness *old, const struct likeness *new)
{
    uint64_t parts = 0;
    for (size_t i = 0; i < old->part_count; i++)
        for (size_t k = 0; k < new->part_count; k++)
            parts |= (uint64_t)(old->parts[i].path == new->parts[k].path) << i;
    return parts;
}

// Two of the three traits must agree. A title and a rough site say too little, since any two
// arrays in a minified library share them: such a part must take the place of one that is gone.
static bool has_part(const struct likeness *old, struct part_likeness part, uint64_t *taken)
{
    size_t gone = old->part_count;
    for (size_t i = 0; i < old->part_count; i++) {
        bool title = agree(old->parts[i].title, part.title);
        bool site = agree(old->parts[i].site, part.site);
        if (agree(old->parts[i].path, part.path) ? title || site
                                                 : title && site && !part.site_is_rough)
            return true;
        if (title && site && !(*taken >> i & 1))
            gone = MIN_OF(gone, i);
    }
    if (gone == old->part_count)
        return false;
    *taken |= UINT64_C(1) << gone;
    return true;
}

static enum resemblance compare_parts(const struct likeness *old, const struct likeness *new,
                                      uint64_t *new_parts)
{
    uint64_t taken = parts_in_place(old, new);
    size_t known = 0;
    for (size_t i = 0; i < new->part_count; i++) {
        if (old->lacks_parts || has_part(old, new->parts[i], &taken))
            known++;
        else
            *new_parts |= UINT64_C(1) << i;
    }
    return known == new->part_count ? RESEMBLANCE_WHOLE
           : known                  ? RESEMBLANCE_PARTIAL
                                    : RESEMBLANCE_NONE;
}

static enum resemblance compare_stacks(const struct likeness *old, const struct likeness *new)
{
    double unseen = 0;
    double kept = 0; // of the old leak's bytes, those that come from the same stacks now
    for (size_t i = 0; i < new->stack_count; i++) {
        const struct stack_likeness *stack = &new->stacks[i];
        const struct stack_likeness *same =
            bsearch(stack, old->stacks, old->stack_count, sizeof *stack, compare_calls);
        if (same)
            kept += fmin(same->bytes, stack->bytes);
        else
            unseen += stack->bytes;
    }
    double allowed = (old->bytes_per_round - kept) * GATE_REBUILT_STACK_GROWTH +
                     new->bytes_per_round *GATE_UNSEEN_STACK_SHARE;
    if (!old->stack_count || unseen <= allowed)
        return RESEMBLANCE_WHOLE;
    return kept > 0 ? RESEMBLANCE_PARTIAL : RESEMBLANCE_NONE;
}

enum resemblance likeness_compare(const struct likeness *old, const struct likeness *new,
                                  uint64_t *new_parts)
{
    *new_parts = 0;
    // Items may be made in one file and added in another.
    bool has_moved = old->by_items && new->by_additions;
    if (old->has_file && new->has_file && !has_moved && !file_words_agree(old->file, new->file))
        return RESEMBLANCE_NONE;
    return old->stacks && new->stacks ? compare_stacks(old, new)
                                      : compare_parts(old, new, new_parts);
}
