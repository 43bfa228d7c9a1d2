// Counts events by library, kind and module, and names the most frequent.
#include "viz/trace/summary.h"

#include "viz/trace/wording.h"
#include "viz/units.h"

enum { DOINGS_SHOWN = 2, LONG_DOING = 16, NAME_WIDTH = 40 };

struct caption libraries_caption(const struct authors *authors, const uint32_t *events,
                                 size_t count)
{
    struct tallying tallying = {0};
    for (size_t i = 0; i < count; i++) {
        uint32_t library = authors->library_of[events[i]];
        if (library)
            tally_add(&tallying, library, library, 1);
    }
    name_tally tally = tally_end(&tallying);
    struct caption caption = cut_caption(
        names_text(&authors->libraries, tally.count ? tally.items[0].name : 0), NAME_WIDTH);
    if (tally.count > 1)
        caption = format_caption("%s and %zu more", caption.text, tally.count - 1);
    vec_free(&tally);
    return caption;
}

static const char *noun_of(const char *kind)
{
    if (string_equal(kind, "promise") || string_equal(kind, "microtask") ||
        string_equal(kind, "unknown"))
        return "";
    return string_equal(kind, "frame") ? "animation frame" : kind;
}

struct caption doings_caption(const struct authors *authors, const uint32_t *events, size_t count)
{
    struct tallying tallying = {0};
    for (size_t i = 0; i < count; i++) {
        uint32_t kind = authors->graph->events.items[events[i]].kind;
        tally_add(&tallying, kind, kind, 1);
    }
    name_tally tally = tally_end(&tallying);
    struct caption caption = {0};
    uint64_t told = 0;
    for (size_t i = 0, shown = 0; i < tally.count && shown < DOINGS_SHOWN; i++) {
        struct caption noun =
            cut_caption(noun_of(graph_text(authors->graph, tally.items[i].name)), NAME_WIDTH);
        if (!*noun.text || strlen(caption.text) > LONG_DOING)
            continue;
        caption = format_caption("%s%s%s", caption.text, shown++ ? ", " : "",
                                 in_count(tally.items[i].count, noun.text).text);
        told += tally.items[i].count;
    }
    vec_free(&tally);
    if (told == count)
        return caption;
    return format_caption("%s%s%s", in_count(count, "event").text, told ? ", with " : "",
                          caption.text);
}

name_tally tally_for_display(const struct graph *graph, const uint32_t *events, size_t count,
                             enum note_kind kind)
{
    name_tally all = tally_names(graph, events, count, kind);
    name_tally sorted = {0};
    for (int mangled = 0; mangled <= 1; mangled++) {
        for (size_t i = 0; i < all.count; i++) {
            if (mangled == (kind == NOTE_EXPORT &&
                            string_starts_with(graph_text(graph, all.items[i].name), "_Z")))
                vec_push(&sorted, all.items[i]);
        }
    }
    vec_free(&all);
    return sorted;
}

struct caption module_calls_caption(const struct graph *graph, const uint32_t *events, size_t count)
{
    const char *module = NULL;
    bool has_others = false;
    uint64_t calls = 0;
    for (size_t i = 0; i < count; i++) {
        struct notes notes = graph_notes(graph, events[i]);
        for (const struct note *note = notes.first; note < notes.end; note++) {
            if (note->kind != NOTE_EXPORT)
                continue;
            const char *name = graph_module(graph, events[i], note);
            module = module ? module : name;
            has_others |= !string_equal(name, module);
            calls += note->count;
        }
    }
    if (!module)
        return format_caption("%s", "");
    return format_caption("%s%s%s", cut_caption(*module ? module : "a module", NAME_WIDTH).text,
                          has_others ? " and others" : "", times_caption(calls).text);
}

struct caption times_caption(uint64_t count)
{
    return count > 1 ? format_caption(" ×%s", in_count(count, "").text) : (struct caption){0};
}

struct caption ids_caption(uint32_t first, uint32_t last, size_t count)
{
    return count > 1 ? format_caption("#%u%s#%u", first, count > 2 ? " … " : ", ", last)
                     : format_caption("#%u", first);
}
