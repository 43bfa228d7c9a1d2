// Parses the name of an event, and searches for it.
#include "causal/select.h"

#include <inttypes.h>

enum { MAX_NAMES_OFFERED = 8, MAX_DIGITS = 18 };

struct form {
    const char *prefix;
    bool is_request;
    enum note_kind note;
    const char *none;  // "no ... NAME"
    const char *offer; // introduces the names that would match
};

static const struct form FORMS[] = {
    {"mark:", false, NOTE_MARK, "no mark is named", "The marks are"},
    {"wasm:", false, NOTE_EXPORT, "no call went to a Wasm export named", "Those called are"},
    {"request:", true, .none = "no request has a URL that contains", "The requests are"},
    {"error", false, NOTE_ERROR},
};

static bool parse_number(const char *text, uint64_t *number)
{
    size_t digits = strspn(text, "0123456789");
    *number = strtoull(text, NULL, 10);
    return digits > 0 && digits <= MAX_DIGITS && !text[digits];
}

static void search_notes(const struct graph *graph, enum note_kind kind, const char *text,
                         struct selection *selection)
{
    uint32_t name = names_find(&graph->trace.names, bytes_of(text));
    for (uint32_t event = 0; event < graph->events.count; event++) {
        struct notes notes = graph_notes(graph, event);
        for (const struct note *note = notes.first; note < notes.end; note++) {
            bool is_named = note->name == name || (note->minified && note->minified == name);
            if (note->kind != kind || (kind == NOTE_ERROR ? *text : !is_named))
                continue;
            selection->matches += note->count;
            if (!selection->note && selection->matches >= selection->ordinal) {
                selection->event = event;
                selection->note = note;
            }
        }
    }
}

static void search_requests(const struct graph *graph, const char *part,
                            struct selection *selection)
{
    for (size_t i = 0; i < graph->requests.count; i++) {
        const struct request *request = &graph->requests.items[i];
        if (strstr(graph_text(graph, request->url), part) &&
            ++selection->matches == selection->ordinal) {
            selection->event = request->event;
            selection->request = request;
        }
    }
}

static struct selection search(const struct graph *graph, const struct form *form, const char *name,
                               uint64_t ordinal)
{
    struct selection selection = {.event = NO_INDEX, .ordinal = ordinal};
    if (form->is_request)
        search_requests(graph, name, &selection);
    else
        search_notes(graph, form->note, name, &selection);
    return selection;
}

static void offer_names(const struct graph *graph, const struct form *form, struct error *error)
{
    struct map seen = {0};
    struct buffer list = {0};
    size_t count = form->is_request ? graph->requests.count : graph->notes.count;
    for (size_t i = 0; i < count; i++) {
        if (!form->is_request && graph->notes.items[i].kind != form->note)
            continue;
        uint32_t name =
            form->is_request ? graph->requests.items[i].url : graph->notes.items[i].name;
        size_t before = seen.count;
        map_set(&seen, name, 0);
        const char *text = graph_text(graph, name);
        if (seen.count > before && seen.count <= MAX_NAMES_OFFERED)
            buffer_printf(&list, "%s%.*s", before ? ", " : "",
                          (int)MIN_OF(strcspn(text, "\n"), 120), text);
    }
    if (seen.count > MAX_NAMES_OFFERED)
        buffer_printf(&list, ", and %zu more", seen.count - MAX_NAMES_OFFERED);
    if (seen.count)
        error_hint(error, "%s: %s", form->offer, buffer_string(&list));
    else
        error_hint(error, "The trace has none at all.");
    buffer_free(&list);
    map_free(&seen);
}

static bool explain(const struct graph *graph, const struct form *form, const char *name,
                    const struct selection *selection, struct error *error)
{
    if (selection->request) {
        return fail(error, "the cause of the request for %s is unknown",
                    graph_text(graph, selection->request->url));
    }
    if (selection->matches) {
        return fail(error, "%s%s has no match #%" PRIu64 "\nIts matches are #1 to #%" PRIu64 ".",
                    form->prefix, name, selection->ordinal, selection->matches);
    }
    if (!form->none)
        return fail(error, "the trace has no uncaught error or trap");
    error_set(error, "%s \"%s\"", form->none, name);
    offer_names(graph, form, error);
    return false;
}

// A name may itself end in #N, so the whole of it is tried first.
static bool select_form(const struct graph *graph, const struct form *form, const char *text,
                        struct selection *selection, struct error *error)
{
    char *name = string_copy(text);
    char *suffix = strrchr(name, '#');
    uint64_t ordinal;
    *selection = search(graph, form, name, 1);
    if (!selection->matches && suffix && parse_number(suffix + 1, &ordinal)) {
        *suffix = '\0';
        *selection = search(graph, form, name, ordinal ? ordinal : UINT64_MAX);
        selection->ordinal = ordinal;
    }
    bool found = selection->event != NO_INDEX || explain(graph, form, name, selection, error);
    free(name);
    return found;
}

static bool select_id(const struct graph *graph, uint64_t id, struct selection *selection,
                      struct error *error)
{
    *selection = (struct selection){.event = (uint32_t)id, .ordinal = 1, .matches = 1};
    if (id < graph->events.count)
        return true;
    if (!graph->events.count)
        return fail(error, "the trace has no events");
    return fail(error,
                "there is no event %" PRIu64 "\nThe ids are 0 to %zu; `wcause events` lists them.",
                id, graph->events.count - 1);
}

bool select_event(const struct graph *graph, const char *text, struct selection *selection,
                  struct error *error)
{
    uint64_t number;
    if (parse_number(text + (*text == '#'), &number))
        return select_id(graph, number, selection, error);
    for (const struct form *form = FORMS; form < FORMS + LENGTH_OF(FORMS); form++) {
        if (!string_starts_with(text, form->prefix))
            continue;
        const char *name = text + strlen(form->prefix);
        if (form->none || !*name || (*name == '#' && parse_number(name + 1, &number)))
            return select_form(graph, form, name, selection, error);
    }
    return fail(error,
                "\"%s\" does not name an event\n"
                "Give an id from `wcause events`, mark:NAME, wasm:EXPORT[#N], request:URL-PART, "
                "error[#N] or replay:N.",
                text);
}
