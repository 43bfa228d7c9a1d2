// Tests each distinct string once, however many events share it.
#include "causal/search.h"

#include <strings.h>

bool text_contains(const char *text, const char *part)
{
    size_t size = strlen(part);
    while (*text && strncasecmp(text, part, size) != 0)
        text++;
    return *text || !size;
}

static bool has_kind(const struct graph *graph, uint32_t event, const char *kind)
{
    static const char *const NOTE_NAMES[] = {[NOTE_MARK] = "mark",
                                             [NOTE_ERROR] = "error",
                                             [NOTE_EXPORT] = "wasm",
                                             [NOTE_IMPORT] = "wasm"};
    struct notes notes = graph_notes(graph, event);
    for (const struct note *note = notes.first; note < notes.end; note++) {
        if (!strcasecmp(kind, NOTE_NAMES[note->kind]))
            return true;
    }
    return !strcasecmp(kind, graph_text(graph, graph->events.items[event].kind));
}

static bool has_text(const struct graph *graph, uint32_t event, const bool *matching)
{
    struct notes notes = graph_notes(graph, event);
    for (const struct note *note = notes.first; note < notes.end; note++) {
        if (matching[note->name] || (note->minified && matching[note->minified]))
            return true;
    }
    return matching[graph->events.items[event].kind] || matching[graph->events.items[event].label];
}

bool *search_events(const struct graph *graph, const char *text, const char *kind)
{
    bool *matching = memory_new(graph->trace.names.texts.count, sizeof *matching);
    for (uint32_t name = 0; name < graph->trace.names.texts.count; name++)
        matching[name] = !text || text_contains(graph_text(graph, name), text);

    bool *found = memory_new(graph->events.count, sizeof *found);
    bool *has_request = memory_new(graph->events.count, sizeof *has_request);
    for (size_t i = 0; i < graph->requests.count; i++) {
        const struct request *request = &graph->requests.items[i];
        if (request->event != NO_INDEX) {
            found[request->event] |= matching[request->url];
            has_request[request->event] = true;
        }
    }
    for (uint32_t event = 0; event < graph->events.count; event++) {
        found[event] = (found[event] || has_text(graph, event, matching)) &&
                       (!kind || has_kind(graph, event, kind) ||
                        (has_request[event] && !strcasecmp(kind, "request")));
    }
    free(has_request);
    free(matching);
    return found;
}
