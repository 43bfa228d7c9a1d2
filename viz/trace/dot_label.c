// Says in a few lines what a node stands for: how it was asked for, what ran, and what that cost.
#include "viz/trace/dot_label.h"

#include "viz/trace/summary.h"
#include "viz/trace/tally.h"
#include "viz/trace/titles.h"
#include "viz/trace/wording.h"
#include "viz/units.h"

enum { LINE_WIDTH = 48, NAMES_SHOWN = 3, WASM_NAMES_SHOWN = 2, WARNINGS_SHOWN = 4 };

struct labelling {
    struct markup *label;
    const struct authors *authors;
    const struct graph *graph;
    const struct role *roles;
    const struct fold_node *node;
};

static struct caption fitted(const char *text, const char *ending)
{
    return format_caption(
        "%s%s", cut_caption(text, LINE_WIDTH - MIN_OF(strlen(ending), LINE_WIDTH / 2)).text,
        ending);
}

// "app.js:12".
static struct caption line_caption(const struct frame *frame)
{
    struct frame line = *frame;
    line.column = 0;
    struct caption place = frame_place(&line);
    const char *slash = strrchr(place.text, '/');
    return cut_caption(slash ? slash + 1 : place.text, LINE_WIDTH / 2 + 4);
}

// " at app.js:12", or "" if the edge has no line of the app's.
static struct caption at_caption(const struct authors *authors, const struct edge *edge)
{
    const struct frame *own = edge_author(authors, edge)->own;
    return own ? format_caption(" at %s", line_caption(own).text) : (struct caption){0};
}

static struct caption call_caption(const struct authors *authors, const struct edge *edge)
{
    return fitted(action_caption(authors, edge->from, edge->action).text,
                  at_caption(authors, edge).text);
}

// Of the edges that `edge_of` gives for the node's entries, the app's lines.
static void add_calls(const struct labelling *labelling,
                      const struct edge *(*edge_of)(const struct graph *graph, uint32_t event))
{
    const struct fold_node *node = labelling->node;
    struct tallying tallying = {0};
    for (size_t i = 0; i < node->entries.count; i++) {
        uint32_t entry = node->entries.items[i];
        uint32_t lines = edge_author(labelling->authors, edge_of(labelling->graph, entry))->lines;
        if (lines)
            tally_add(&tallying, lines, entry, 1);
    }
    name_tally calls = tally_end(&tallying);
    struct names said = {0};
    for (size_t i = 0; i < calls.count && said.texts.count < NAMES_SHOWN; i++) {
        struct caption line =
            call_caption(labelling->authors, edge_of(labelling->graph, calls.items[i].name));
        size_t next = said.texts.count;
        if (names_intern(&said, bytes_of(line.text)) == next)
            markup_line(labelling->label, FAINT_COLOUR,
                        next + 1 == NAMES_SHOWN && i + 1 < calls.count ? "and other calls"
                                                                       : line.text);
    }
    names_free(&said);
    vec_free(&calls);
}

static const struct edge *registration_of(const struct graph *graph, uint32_t event)
{
    const struct edge *edge = blame_edge(graph, event);
    return edge && edge->kind == EDGE_REGISTRATION ? edge : NULL;
}

// The line that caused the app's code to run, and the one that asked to be told.
static void add_askers(const struct labelling *labelling)
{
    uint32_t first = labelling->node->events.items[0];
    if (edge_author(labelling->authors, graph_cause(labelling->graph, first))->entry)
        add_calls(labelling, graph_cause);
    add_calls(labelling, registration_of);

    // One helper may add all listeners, and then its caller tells which this is.
    const struct stack_author *asker =
        edge_author(labelling->authors, registration_of(labelling->graph, first));
    if (!labelling->authors->witness_of[first] && asker->entry &&
        asker->entry->line != asker->own->line)
        markup_line(labelling->label, FAINT_COLOUR,
                    format_caption("from %s", line_caption(asker->entry).text).text);
}

// The node's events by the code that they ran, each under the first that shows the most of it.
static name_tally tally_code(const struct labelling *labelling, bool with_libraries)
{
    const struct fold_node *node = labelling->node;
    struct tallying tallying = {0};
    for (size_t i = 0; i < node->events.count; i++) {
        uint32_t event = node->events.items[i];
        if (labelling->roles[event].library && !with_libraries)
            continue;
        uint64_t key = (uint64_t)labelling->graph->events.items[event].kind << 32 |
                       labelling->roles[event].code;
        tally_add(&tallying, key, event, 1);
        uint32_t *sample = &tallying.tally.items[map_get(&tallying.by_key, key)].name;
        if (!labelling->authors->witness_of[*sample] && labelling->authors->witness_of[event])
            *sample = event;
    }
    return tally_end(&tallying);
}

// Labels that differ in their digits are alike.
static bool has_one_label(const struct labelling *labelling, uint32_t sample)
{
    const struct event *events = labelling->graph->events.items;
    struct caption label = label_caption(labelling->graph, sample);
    for (size_t i = 0; i < labelling->node->events.count; i++) {
        uint32_t event = labelling->node->events.items[i];
        if (labelling->roles[event].code == labelling->roles[sample].code &&
            events[event].label != events[sample].label &&
            !string_equal(label_caption(labelling->graph, event).text, label.text))
            return false;
    }
    return true;
}

static void add_title(const struct labelling *labelling, struct named_count code)
{
    const struct graph *graph = labelling->graph;
    struct title title = event_title(labelling->authors, code.name);
    if (!has_one_label(labelling, code.name))
        title.occasion = fitted(title.occasion.text, " and the like");

    // What follows a promise is named after the call that asked for it.
    if (string_equal(graph_text(graph, graph->events.items[code.name].kind), "promise"))
        title.occasion =
            fitted(title.occasion.text,
                   at_caption(labelling->authors, waiting_edge(graph, code.name)).text);
    else
        add_askers(labelling);
    const char *heading = *title.doer.text ? title.doer.text : title.occasion.text;
    markup_title(labelling->label, PLAIN_COLOUR,
                 fitted(heading, times_caption(code.count).text).text);
    if (*title.doer.text)
        markup_line(labelling->label, PLAIN_COLOUR, fitted(title.occasion.text, "").text);
}

static void add_titles(const struct labelling *labelling)
{
    const struct fold_node *node = labelling->node;
    name_tally codes = tally_code(labelling, false);
    bool has_own_code = codes.count > 0;
    if (!has_own_code)
        codes = tally_code(labelling, true);
    if (codes.count == 1)
        add_title(labelling, codes.items[0]);
    else
        add_calls(labelling, graph_cause);
    for (size_t i = 0; codes.count > 1 && i < MIN_OF(codes.count, NAMES_SHOWN); i++) {
        markup_title(labelling->label, PLAIN_COLOUR,
                     fitted(event_name(labelling->authors, codes.items[i].name).text,
                            times_caption(codes.items[i].count).text)
                         .text);
    }
    if (codes.count > NAMES_SHOWN)
        markup_line(
            labelling->label, PLAIN_COLOUR,
            format_caption("and %s", in_count(codes.count - NAMES_SHOWN, "other").text).text);
    if (node->events.count > node->entries.count) {
        struct caption by = libraries_caption(labelling->authors, node->events.items,
                                              has_own_code ? node->events.count : 0);
        markup_line(
            labelling->label, PLAIN_COLOUR,
            fitted(format_caption("in a loop%s%s", *by.text ? ", through " : "", by.text).text, "")
                .text);
    }
    vec_free(&codes);
}

static void add_plumbing(const struct labelling *labelling)
{
    const uint32_t *events = labelling->node->events.items;
    size_t count = labelling->node->events.count;
    add_calls(labelling, graph_cause);
    markup_title(labelling->label, FAINT_COLOUR,
                 libraries_caption(labelling->authors, events, count).text);
    name_tally codes = tally_code(labelling, true);
    struct caption doings = doings_caption(labelling->authors, events, count);
    if (codes.count == 1 && has_one_label(labelling, events[0]))
        doings = fitted(event_title(labelling->authors, events[0]).occasion.text,
                        times_caption(count).text);
    markup_line(labelling->label, FAINT_COLOUR, fitted(doings.text, "").text);
    vec_free(&codes);
}

static void add_facts(const struct labelling *labelling)
{
    const struct fold_node *node = labelling->node;
    struct caption facts =
        ids_caption(node->events.items[0], vec_last(&node->events), node->events.count);
    if (node->cost.time_us)
        facts = format_caption("%s · %s", facts.text, in_time((double)node->cost.time_us).text);
    if (node->cost.bytes)
        facts =
            format_caption("%s · loads %s", facts.text, in_bytes((double)node->cost.bytes).text);
    markup_line(labelling->label, FAINT_COLOUR, facts.text);
}

// Names the frame or worker, if all events ran in such.
static void add_context(const struct labelling *labelling)
{
    const struct graph *graph = labelling->graph;
    const struct fold_node *node = labelling->node;
    uint32_t index = graph->events.items[node->events.items[0]].context;
    const struct trace_context *first = &graph->trace.contexts.items[index];
    if (!index || node->is_plumbing || event_source(graph, node->events.items[0]))
        return;
    for (size_t i = 1; i < node->events.count; i++) {
        const struct trace_context *other =
            &graph->trace.contexts.items[graph->events.items[node->events.items[i]].context];
        if (other != first &&
            (!string_equal(other->url, first->url) || !string_equal(other->kind, first->kind)))
            return;
    }
    markup_line(labelling->label, FAINT_COLOUR,
                fitted(format_caption("in %s", context_caption(graph, index).text).text, "").text);
}

// Says whether there was a name to show.
static bool add_notes(const struct labelling *labelling, enum note_kind kind, const char *word,
                      const char *colour)
{
    const struct fold_node *node = labelling->node;
    name_tally list =
        tally_for_display(labelling->graph, node->events.items, node->events.count, kind);
    size_t room = node->is_plumbing ? 1 : kind == NOTE_EXPORT ? WASM_NAMES_SHOWN : NAMES_SHOWN;
    size_t shown = 0;
    for (size_t i = 0; i < list.count && shown < room; i++) {
        const char *name = graph_text(labelling->graph, list.items[i].name);
        struct caption readable =
            kind == NOTE_EXPORT ? wasm_caption(name) : cut_caption(name, LINE_WIDTH);
        if (kind == NOTE_EXPORT && !*readable.text)
            continue;
        struct caption ending = times_caption(list.items[i].count);
        if (++shown == room && list.count > room)
            ending = format_caption("%s, %zu more", ending.text, list.count - room);
        markup_line(labelling->label, colour,
                    fitted(format_caption("%s %s", word, readable.text).text, ending.text).text);
    }
    vec_free(&list);
    return shown > 0;
}

void label_node(struct markup *label, const struct authors *authors, const struct role *roles,
                const struct fold_node *node)
{
    struct labelling labelling = {label, authors, authors->graph, roles, node};

    if (node->is_plumbing)
        add_plumbing(&labelling);
    else
        add_titles(&labelling);
    add_facts(&labelling);
    add_context(&labelling);
    if (node->cause == CAUSE_IS_UNKNOWN)
        markup_line(label, WARNING_COLOUR, "cause unknown");
    if (node->cost.wasm_calls && !add_notes(&labelling, NOTE_EXPORT, "wasm", WASM_COLOUR)) {
        struct caption calls =
            node->is_plumbing
                ? format_caption("Wasm%s", times_caption(node->cost.wasm_calls).text)
                : module_calls_caption(authors->graph, node->events.items, node->events.count);
        markup_line(label, WASM_COLOUR, format_caption("calls %s", calls.text).text);
    }
    add_notes(&labelling, NOTE_MARK, "mark", ACCENT_COLOUR);
    add_notes(&labelling, NOTE_ERROR, "error", BAD_COLOUR);
}

void label_edge(struct markup *label, const struct authors *authors, const struct edge *edge)
{
    markup_line(label, FAINT_COLOUR, call_caption(authors, edge).text);
}

void label_legend(struct markup *label, const struct graph *graph, const struct fold *fold)
{
    enum { WIDTH = 140 };
    markup_line(label, FAINT_COLOUR, " ");
    markup_title(label, PLAIN_COLOUR, rooted_caption(graph).text);
    markup_line(label, FAINT_COLOUR,
                "Green: a root cause. Grey: what a library did. ×N: events that are alike.");
    markup_line(label, FAINT_COLOUR,
                "Solid arrow: made it happen. Dashed: asked to be told. Blue: one of several that "
                "it waited for.");
    if (fold->left_out) {
        markup_line(label, WARNING_COLOUR,
                    format_caption("No room for %s: narrow the picture with --around EVENT.",
                                   in_count(fold->left_out, "event").text)
                        .text);
    }
    const struct names *warnings = &graph->trace.warnings;
    for (uint32_t i = 0; i < MIN_OF(warnings->texts.count, WARNINGS_SHOWN); i++)
        markup_line(
            label, WARNING_COLOUR,
            format_caption("Warning: %s", cut_caption(names_text(warnings, i), WIDTH).text).text);
    if (warnings->texts.count > WARNINGS_SHOWN)
        markup_line(label, WARNING_COLOUR,
                    in_count(warnings->texts.count - WARNINGS_SHOWN, "more warning").text);
}
