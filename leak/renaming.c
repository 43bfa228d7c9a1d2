// Three things are renamed: minified names, addresses of static data, and the exports that wcause
// added to a module.
#include "leak/renaming.h"

#include "base/hash.h"
#include "base/map.h"
#include "wasm/rewrite.h"

static const char OUR_EXPORT[] = "[\"" REWRITE_PREFIX;

struct renaming {
    struct arena *arena;
    struct symbols *symbols;
    const path_note_list *notes;
    struct map note_by_path;
    const char **renamed; // by note; NULL until it is needed
    bool *is_ambiguous;   // by note: one of another heap has the same path and other names
};

static const char *spliced(struct arena *arena, const char *text, const char *start,
                           const char *end, const char *part)
{
    return arena_format(arena, "%.*s%s%s", (int)(start - text), text, part, end);
}

static const char *renamed_path(struct renaming *renaming, uint32_t index)
{
    const struct path_note *note = &renaming->notes->items[index];
    if (renaming->renamed[index])
        return renaming->renamed[index];
    symbols_resolve_mentions(renaming->symbols, note->mentions, note->mention_count,
                             renaming->arena);
    struct buffer text = {0};
    size_t done = 0;
    for (size_t i = 0; i < note->mention_count; i++) {
        const struct mention *mention = &note->mentions[i];
        if (!mention->original || mention->offset < done)
            continue;
        buffer_append(&text, note->path + done, mention->offset - done);
        buffer_text(&text, mention->original);
        done = mention->offset + strlen(mention->name);
    }
    buffer_text(&text, note->path + done);
    renaming->renamed[index] = arena_text(renaming->arena, buffer_bytes(&text));
    buffer_free(&text);
    return renaming->renamed[index];
}

static void index_notes(struct renaming *renaming)
{
    for (uint32_t i = 0; i < renaming->notes->count; i++) {
        uint64_t hash = hash_bytes(bytes_of(renaming->notes->items[i].raw));
        uint32_t first = map_get_or_set(&renaming->note_by_path, hash, i);
        if (first != i && !string_equal(renamed_path(renaming, first), renamed_path(renaming, i)))
            renaming->is_ambiguous[first] = true;
    }
}

// The types of listeners are put before a path after its note was made.
static uint32_t find_note(const struct renaming *renaming, const char *path, const char **start)
{
    *start = path;
    uint32_t index = map_get(&renaming->note_by_path, hash_bytes(bytes_of(path)));
    if (index == NO_INDEX && (*start = strstr(path, " listeners on ")))
        index = map_get(&renaming->note_by_path, hash_bytes(bytes_of(++*start)));
    return index == NO_INDEX || renaming->is_ambiguous[index] ? NO_INDEX : index;
}

// The module that allocated a leak's blocks is the one whose static data they hang from.
static const struct frame *allocating_frame(const struct leak *leak)
{
    const struct frame *first = NULL;
    for (size_t i = 0; i < leak->stack_count; i++) {
        const struct frame *frame = leak->stacks[i].stack.frames;
        if (!leak->stacks[i].stack.count || !frame->module)
            continue;
        if (first && first->module_hash != frame->module_hash)
            return NULL;
        first = frame;
    }
    return first;
}

static const char *with_variable(const struct renaming *renaming, const struct leak *leak,
                                 const char *text)
{
    const char *start = strstr(text, STATIC_DATA);
    const struct frame *frame = start ? allocating_frame(leak) : NULL;
    if (!frame)
        return text;
    char *end;
    uint64_t address = strtoull(start + strlen(STATIC_DATA), &end, 10);
    const char *name =
        symbols_variable(renaming->symbols, frame->module_hash, address, renaming->arena);
    return name ? spliced(renaming->arena, text, start, end, name) : text;
}

// `["wcause:table.0"]` becomes `[[table 0]]`, as other references that no script can follow read.
static const char *without_our_exports(struct arena *arena, const char *text)
{
    for (const char *start, *end;
         (start = strstr(text, OUR_EXPORT)) && (end = strstr(start, "\"]"));) {
        const char *name = start + strlen(OUR_EXPORT);
        char *step = arena_format(arena, "[[%.*s]]", (int)MAX_OF(end - name, 0), name);
        for (char *dot = step; (dot = strchr(dot, '.'));)
            *dot = ' ';
        text = spliced(arena, text, start, end + strlen("\"]"), step);
    }
    return text;
}

static const char *in_plain_words(const struct renaming *renaming, const struct leak *leak,
                                  const char *text)
{
    return without_our_exports(renaming->arena, with_variable(renaming, leak, text));
}

static const char *shown_path(struct renaming *renaming, const struct leak *leak, const char *path)
{
    const char *start;
    uint32_t note = find_note(renaming, path, &start);
    if (note != NO_INDEX)
        path = spliced(renaming->arena, path, start, "", renamed_path(renaming, note));
    return in_plain_words(renaming, leak, path);
}

static const char *shown_title(const struct renaming *renaming, const char *path, const char *title)
{
    const char *start;
    uint32_t note = path ? find_note(renaming, path, &start) : NO_INDEX;
    return note != NO_INDEX && *renaming->notes->items[note].title
               ? renaming->notes->items[note].title
               : title;
}

// The holders end with the steps of the first path.
static void rename_holders(const struct renaming *renaming, struct leak *leak)
{
    const char *start;
    uint32_t index = find_note(renaming, leak->paths[0], &start);
    const struct path_note *note = index == NO_INDEX ? NULL : &renaming->notes->items[index];
    size_t left = note && string_equal(note->raw, note->path) ? note->mention_count : 0;
    const struct mention *scope =
        left && note->mentions[left - 1].kind == MENTION_SCOPE ? &note->mentions[--left] : NULL;
    for (size_t i = leak->holder_count; i-- > 0;) {
        struct leak_holder *holder = &leak->holders[i];
        bool is_property = *holder->reference == '.';
        const struct mention *last = left ? &note->mentions[left - 1] : NULL;
        const char *original = NULL;
        for (; left && note->mentions[left - 1].offset == last->offset &&
               string_equal(last->name, holder->reference + is_property);
             left--)
            original = original ? original : note->mentions[left - 1].original;
        if (original)
            holder->reference =
                arena_format(renaming->arena, "%s%s", is_property ? "." : "", original);
        if (scope && scope->original && string_equal(holder->object, scope->name)) {
            holder->object = scope->original;
            scope = NULL;
        }
        holder->reference = in_plain_words(renaming, leak, holder->reference);
        holder->object = in_plain_words(renaming, leak, holder->object);
    }
}

static void rename_part(struct renaming *renaming, const struct leak *leak, struct leak_part *part)
{
    const char *title = shown_title(renaming, part->path, part->title);
    const char *path = part->path ? shown_path(renaming, leak, part->path) : NULL;
    part->raw_title = title == part->title ? NULL : part->title;
    part->raw_path = !path || string_equal(path, part->path) ? NULL : part->path;
    part->title = title;
    part->path = path;
}

static void rename_leak(struct renaming *renaming, struct leak *leak)
{
    const char **paths = arena_new(renaming->arena, leak->path_count, sizeof *paths);
    size_t count = 0;
    bool differs = false;
    for (size_t i = 0; i < leak->path_count; i++) {
        const char *path = shown_path(renaming, leak, leak->paths[i]);
        differs |= !string_equal(path, leak->paths[i]);
        bool is_new = i == 0 || !strstr(leak->paths[i], OUR_EXPORT);
        for (size_t k = 0; k < count; k++)
            is_new &= !string_equal(paths[k], path);
        if (is_new)
            paths[count++] = path;
    }
    for (size_t i = 0; i < leak->part_count; i++)
        rename_part(renaming, leak, &leak->parts[i]);
    if (!differs)
        return;
    rename_holders(renaming, leak);
    leak->title = shown_title(renaming, leak->paths[0], leak->title);
    leak->raw_paths = leak->paths;
    leak->raw_path_count = leak->path_count;
    leak->paths = paths;
    leak->path_count = count;
}

void renaming_apply(struct leak_report *report, const path_note_list *notes,
                    struct symbols *symbols)
{
    struct renaming renaming = {&report->arena, symbols, notes};
    renaming.renamed = memory_new(notes->count, sizeof *renaming.renamed);
    renaming.is_ambiguous = memory_new(notes->count, sizeof *renaming.is_ambiguous);
    index_notes(&renaming);
    for (size_t i = 0; i < report->leaks.count; i++)
        rename_leak(&renaming, &report->leaks.items[i]);
    for (size_t i = 0; i < report->suspects.count; i++)
        rename_leak(&renaming, &report->suspects.items[i]);
    map_free(&renaming.note_by_path);
    free(renaming.renamed);
    free(renaming.is_ambiguous);
}
