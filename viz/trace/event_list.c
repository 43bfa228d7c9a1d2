// A line ends with the names by which `why` can be asked about its event.
#include "viz/trace/event_list.h"

#include <inttypes.h>

#include "viz/trace/graph_json.h"
#include "viz/trace/tally.h"
#include "viz/trace/titles.h"
#include "viz/trace/wording.h"
#include "viz/units.h"

enum { NAMES_SHOWN = 3, NAME_WIDTH = 60 };

void event_list_begin(struct event_list *list)
{
    list->out = terminal_of(list->stream);
    list->json = (struct json){.stream = list->stream, .line_depth = 2};
    for (uint32_t i = 0; i < list->graph->requests.count; i++)
        map_get_or_set(&list->request_by_event, list->graph->requests.items[i].event, i);
    if (!list->as_json) {
        list->authors = authors_of(list->graph);
        return;
    }
    json_open_object(&list->json, NULL);
    json_integer(&list->json, "version", 1);
    json_open_array(&list->json, list->of_interactions ? "interactions" : "events");
}

static void print_notes(const struct event_list *list, uint32_t event, enum note_kind kind,
                        const char *prefix, enum style style)
{
    name_tally names = tally_names(list->graph, &event, 1, kind);
    for (size_t i = 0; i < MIN_OF(names.count, NAMES_SHOWN); i++) {
        terminal_print(&list->out, style, "  %s", prefix);
        terminal_quote(&list->out, style,
                       cut_caption(graph_text(list->graph, names.items[i].name), NAME_WIDTH).text);
    }
    if (names.count > NAMES_SHOWN)
        terminal_print(&list->out, STYLE_FAINT, " (+%zu)", names.count - NAMES_SHOWN);
    vec_free(&names);
}

static void print_event(const struct event_list *list, uint32_t index)
{
    const struct graph *graph = list->graph;
    const struct event *event = &graph->events.items[index];
    const struct terminal *out = &list->out;
    if (list->count == 1)
        terminal_print(out, STYLE_FAINT, "%7s %10s %9s  %-10s %s\n", "id", "at", "took", "kind",
                       "label");
    terminal_print(out, STYLE_STRONG, "%7u ", index);
    terminal_print(out, STYLE_FAINT, "%10s %s  ", moment_caption(event->start_us).text,
                   right_caption(in_time(event->duration_us).text, 9).text);
    terminal_quote(out, event->is_root ? STYLE_GOOD : STYLE_PLAIN,
                   format_caption("%-10s ", graph_text(graph, event->kind)).text);
    struct caption label = label_caption(graph, index);
    terminal_quote(out, STYLE_PLAIN,
                   is_minified_name(label.text) ? event_name(&list->authors, index).text
                                                : label.text);
    if (event->context > 0)
        terminal_quote(out, STYLE_FAINT,
                       format_caption("  [%s]", context_caption(graph, event->context).text).text);
    if (!graph_cause_is_known(graph, index))
        terminal_print(out, STYLE_WARNING, "  (cause unknown)");
    print_notes(list, index, NOTE_MARK, "mark:", STYLE_PLACE);
    print_notes(list, index, NOTE_EXPORT, "wasm:", STYLE_PLACE);
    uint32_t request = map_get(&list->request_by_event, index);
    if (request != NO_INDEX && !string_equal(graph_text(graph, event->kind), "document")) {
        struct caption url =
            url_caption(graph, graph_text(graph, graph->requests.items[request].url));
        terminal_quote(out, STYLE_PLACE, format_caption("  request:%s", url.text).text);
    }
    print_notes(list, index, NOTE_ERROR, "error: ", STYLE_BAD);
    putc('\n', list->stream);
}

void event_list_add(struct event_list *list, uint32_t event)
{
    list->count++;
    if (!list->as_json) {
        print_event(list, event);
        return;
    }
    json_open_object(&list->json, NULL);
    json_event_members(&list->json, list->graph, event);
    json_close_object(&list->json);
}

void event_list_add_interaction(struct event_list *list, uint64_t number, uint32_t event,
                                const char *kind, const char *text)
{
    list->count++;
    if (list->as_json) {
        json_open_object(&list->json, NULL);
        json_integer(&list->json, "number", (int64_t)number);
        json_index(&list->json, "event", event);
        json_string(&list->json, "kind", kind);
        json_string(&list->json, "text", text);
        json_close_object(&list->json);
        return;
    }
    if (list->count == 1)
        terminal_print(&list->out, STYLE_FAINT, "%-14s %7s  %-7s %s\n", "interaction", "event",
                       "kind", "what");
    terminal_print(&list->out, STYLE_STRONG, "replay:%-7" PRIu64, number);
    terminal_print(&list->out, STYLE_PLAIN, " %7s  %-7s ",
                   event == NO_INDEX ? "unknown" : format_caption("%u", event).text, kind);
    terminal_quote(&list->out, STYLE_PLAIN, text);
    putc('\n', list->stream);
}

void event_list_end(struct event_list *list)
{
    if (list->as_json) {
        json_close_array(&list->json);
        json_warnings_member(&list->json, list->graph);
        json_close_object(&list->json);
    } else {
        authors_free(&list->authors);
    }
    map_free(&list->request_by_event);
}
