// Writes the graph as flat arrays of numbers, which a browser parses far faster than objects.
#include "viz/trace/report/data.h"

#include "causal/chain.h"
#include "viz/html/html.h"
#include "viz/html/stack_html.h"
#include "viz/json.h"
#include "viz/trace/titles.h"
#include "viz/trace/wording.h"

// Past this many frames in all, a stack shows the source of its first frame of interest only.
enum { FRAMES_WITH_SOURCE = 8000 };

enum { CAUSE_UNKNOWN = -1, CAUSE_ROOT = -2, NONE = -1 };

struct packing {
    struct json json;
    const struct graph *graph;
    const struct authors *authors;
    struct names texts;
    struct map title_by_key;
    struct map caption_by_name;
    struct map likeness_by_signature;
    struct map stack_by_id;
    VEC(struct stack) stacks;
};

static void put(struct packing *packing, int64_t number)
{
    json_integer(&packing->json, NULL, number);
}

static uint32_t text_index(struct packing *packing, const char *text)
{
    return names_intern(&packing->texts, bytes_of(text));
}

static void put_name(struct packing *packing, uint32_t name)
{
    put(packing, text_index(packing, graph_text(packing->graph, name)));
}

static void put_stack(struct packing *packing, uint32_t event, uint32_t id)
{
    struct stack stack = graph_stack(packing->graph, event, id);
    if (!stack.count) {
        put(packing, NONE);
        return;
    }
    uint64_t key = (uint64_t)packing->graph->events.items[event].context << 32 | id;
    uint32_t index = map_get_or_set(&packing->stack_by_id, key, (uint32_t)packing->stacks.count);
    if (index == packing->stacks.count)
        vec_push(&packing->stacks, stack);
    put(packing, index);
}

static void put_action(struct packing *packing, uint32_t event, uint32_t index)
{
    const struct action *action = graph_action(packing->graph, event, index);
    put_name(packing, action->name);
    put_stack(packing, event, action->stack);
}

static uint32_t title_index(struct packing *packing, uint32_t event)
{
    uint64_t key = title_key(packing->authors, event);
    uint32_t title = map_get(&packing->title_by_key, key);
    if (title == NO_INDEX) {
        title = text_index(packing, event_name(packing->authors, event).text);
        map_set(&packing->title_by_key, key, title);
    }
    return title;
}

static void put_event(struct packing *packing, uint32_t index)
{
    const struct graph *graph = packing->graph;
    const struct event *event = &graph->events.items[index];
    const struct edge *cause = graph_cause(graph, index);
    struct map *likenesses = &packing->likeness_by_signature;
    put(packing, (int64_t)event->start_us);
    put(packing, event->duration_us);
    put(packing, event->context);
    put_name(packing, event->kind);
    put(packing, title_index(packing, index));
    put(packing, packing->authors->library_of[index]);
    put(packing, cause ? cause - graph->edges.items : event->is_root ? CAUSE_ROOT : CAUSE_UNKNOWN);
    put(packing, map_get_or_set(likenesses, turn_signature(graph, index, cause),
                                (uint32_t)likenesses->count));
    put(packing, event->edges_end);
    put(packing, event->notes_end);
}

static void put_edges(struct packing *packing, uint32_t event)
{
    struct edges edges = graph_edges(packing->graph, event);
    for (const struct edge *edge = edges.first; edge < edges.end; edge++) {
        put(packing, edge->from);
        put(packing, edge->kind);
        put_action(packing, edge->from, edge->action);
    }
}

// Its name as a person would read it; "" for a Wasm call whose name says nothing.
static uint32_t caption_index(struct packing *packing, const struct note *note)
{
    const char *name = graph_text(packing->graph, note->name);
    if (note->kind != NOTE_EXPORT && note->kind != NOTE_IMPORT)
        return text_index(packing, name);
    uint32_t caption = map_get(&packing->caption_by_name, note->name);
    if (caption == NO_INDEX) {
        caption = text_index(packing, wasm_caption(name).text);
        map_set(&packing->caption_by_name, note->name, caption);
    }
    return caption;
}

static void put_notes(struct packing *packing, uint32_t event)
{
    struct notes notes = graph_notes(packing->graph, event);
    for (const struct note *note = notes.first; note < notes.end; note++) {
        put(packing, note->kind);
        put_name(packing, note->name);
        put(packing, caption_index(packing, note));
        put(packing, note->count);
        if (note->kind == NOTE_EXPORT || note->kind == NOTE_IMPORT)
            put(packing, text_index(packing, graph_module(packing->graph, event, note)));
        else
            put_stack(packing, event, note->detail);
    }
}

static void put_for_each_event(struct packing *packing, const char *key,
                               void (*put_one)(struct packing *packing, uint32_t event))
{
    json_open_array(&packing->json, key);
    for (uint32_t event = 0; event < packing->graph->events.count; event++)
        put_one(packing, event);
    json_close_array(&packing->json);
}

static void put_requests(struct packing *packing)
{
    const struct graph *graph = packing->graph;
    json_open_array(&packing->json, "requests");
    for (size_t i = 0; i < graph->requests.count; i++) {
        const struct request *request = &graph->requests.items[i];
        put(packing, (int64_t)request->start_us);
        put(packing, (int64_t)request->duration_us);
        put(packing, request->event == NO_INDEX ? NONE : (int64_t)request->event);
        put(packing, text_index(packing, url_caption(graph, graph_text(graph, request->url)).text));
        put(packing, text_index(packing, outcome_caption(graph, request).text));
    }
    json_close_array(&packing->json);
}

static void write_stack(FILE *stream, struct stack stack, bool with_sources)
{
    const struct frame *culprit = stack_culprit(stack);
    bool is_named = culprit->label || *culprit->function;
    html_printf(stream, "<span> at <code class=\"place\">%s</code>%s<code>%s</code></span>",
                frame_place(culprit).text, is_named ? " in " : "",
                is_named ? frame_name(culprit).text : "");
    write_excerpt(stream, culprit);
    if (stack.count == 1)
        return;
    struct stack shown = {memory_new(stack.count, sizeof *stack.frames), stack.count};
    for (size_t i = 0; i < stack.count; i++) {
        shown.frames[i] = stack.frames[i];
        if (!with_sources)
            shown.frames[i].source = NULL;
    }
    html_printf(stream, "<details class=\"stack\"><summary>Stack of %zu frames</summary>",
                stack.count);
    write_frames(stream, shown);
    fputs("</details>", stream);
    free(shown.frames);
}

// A form feed follows each: escaped text has none.
static void write_stacks(FILE *stream, const struct packing *packing)
{
    size_t frames = 0;
    fputs("<script id=\"stacks\" type=\"text/html\">", stream);
    for (size_t i = 0; i < packing->stacks.count; i++) {
        frames += packing->stacks.items[i].count;
        write_stack(stream, packing->stacks.items[i], frames <= FRAMES_WITH_SOURCE);
        putc('\f', stream);
    }
    fputs("</script>\n", stream);
}

void write_report_data(FILE *stream, const struct authors *authors)
{
    const struct graph *graph = authors->graph;
    struct packing packing = {
        .json = {.stream = stream, .line_depth = 1}, .graph = graph, .authors = authors};
    fputs("<script id=\"graph\" type=\"application/json\">", stream);
    json_open_object(&packing.json, NULL);
    put_for_each_event(&packing, "events", put_event);
    put_for_each_event(&packing, "edges", put_edges);
    put_for_each_event(&packing, "notes", put_notes);
    put_requests(&packing);
    json_open_array(&packing.json, "contexts");
    for (uint32_t context = 0; context < graph->contexts.count; context++)
        put(&packing, text_index(&packing, context_caption(graph, context).text));
    json_close_array(&packing.json);
    json_open_array(&packing.json, "libraries");
    for (uint32_t i = 0; i < authors->libraries.texts.count; i++)
        put(&packing,
            text_index(&packing, format_caption("%s", names_text(&authors->libraries, i)).text));
    json_close_array(&packing.json);
    json_open_array(&packing.json, "texts");
    for (uint32_t i = 0; i < packing.texts.texts.count; i++)
        json_string(&packing.json, NULL, names_text(&packing.texts, i));
    json_close_array(&packing.json);
    json_close_object(&packing.json);
    fputs("</script>\n", stream);
    write_stacks(stream, &packing);

    names_free(&packing.texts);
    map_free(&packing.likeness_by_signature);
    map_free(&packing.stack_by_id);
    map_free(&packing.title_by_key);
    map_free(&packing.caption_by_name);
    vec_free(&packing.stacks);
}
