// An event's own label is that of an API or a callback, so the stacks around it supply the rest.
#include "viz/trace/titles.h"

#include "base/hash.h"
#include "base/url.h"
#include "symbols/library.h"
#include "symbols/source/callee.h"
#include "symbols/wasm/demangle.h"
#include "symbols/wasm/readable.h"
#include "viz/trace/wording.h"

enum { LONGEST_MINIFIED_NAME = 2, CALLEE_WIDTH = 40 };

// Engines name a method by its object too, and a bound function by what it binds.
static const char *last_word(const char *name)
{
    for (const char *at = name; *at; at++)
        name = *at == '.' || *at == ' ' ? at + 1 : name;
    return name;
}

bool is_minified_name(const char *name)
{
    return strlen(last_word(name)) <= LONGEST_MINIFIED_NAME;
}

// Whether the names that the engine knows are those that a person wrote.
static bool runs_as_written(const struct frame *frame)
{
    return !frame->library && (!frame->script || string_equal(frame->script, frame->url));
}

struct caption wasm_caption(const char *name)
{
    static const char *const TOOLCHAIN_PARTS[] = {
        "wasm_bindgen", "_emscripten", "stackSave",   "stackRestore", "stackAlloc",
        "setThrew",     "(table)",     "_initialize", "invoke_",      "asyncify_"};
    struct arena arena = {0};
    const char *readable = readable_name(demangle(bytes_of(name), &arena), &arena);
    const char *field = strchr(readable, '(') ? readable : last_word(readable);
    bool is_telling = strlen(field) > LONGEST_MINIFIED_NAME && !is_runtime_function(field) &&
                      !string_starts_with(field, "_Z") && !string_starts_with(field, "_R");
    is_telling &= !string_ends_with(field, "_free") && !string_ends_with(field, "alloc");
    for (size_t i = 0; i < LENGTH_OF(TOOLCHAIN_PARTS); i++)
        is_telling &= !strstr(readable, TOOLCHAIN_PARTS[i]);
    struct caption caption = format_caption("%s", is_telling ? readable : "");
    arena_free(&arena);
    return caption;
}

struct caption function_caption(const struct frame *frame)
{
    const char *name = frame->label ? frame->label : frame->function;
    if (frame->module)
        return wasm_caption(name);
    if (!runs_as_written(frame) && (is_minified_name(name) || string_starts_with(name, "__")))
        return format_caption("%s", "");
    return format_caption("%s", frame->label ? name : last_word(name));
}

static struct caption callee_caption(const struct frame *frame, bool is_awaited)
{
    struct buffer text = {0};
    if (frame && !frame->library && !frame->module)
        append_callee(&text, frame, is_awaited);
    struct caption caption = cut_caption(buffer_string(&text), CALLEE_WIDTH);
    buffer_free(&text);
    return caption;
}

struct caption action_caption(const struct authors *authors, uint32_t event, uint32_t index)
{
    const struct action *action = graph_action(authors->graph, event, index);
    const struct stack_author *author = stack_author(authors, event, action->stack);
    struct caption callee =
        callee_caption(author->own == author->innermost ? NULL : author->own, false);
    return *callee.text ? callee : format_caption("%s", graph_text(authors->graph, action->name));
}

static const char *action_name(const struct graph *graph, const struct edge *edge)
{
    return edge ? graph_text(graph, graph_action(graph, edge->from, edge->action)->name) : "";
}

static bool is_chaining(const char *name)
{
    return string_equal(name, "then") || string_equal(name, "catch") ||
           string_equal(name, "finally");
}

const struct edge *waiting_edge(const struct graph *graph, uint32_t event)
{
    const struct edge *edge = blame_edge(graph, event);
    if (!edge || edge->kind == EDGE_REGISTRATION)
        return edge;
    const char *name = action_name(graph, edge);
    bool is_its_call = string_equal(name, graph_text(graph, graph->events.items[event].label));
    return is_its_call || is_chaining(name) || string_equal(name, "await") ? edge : NULL;
}

static struct caption promise_occasion(const struct authors *authors, uint32_t event)
{
    const struct graph *graph = authors->graph;
    const struct edge *edge = waiting_edge(graph, event);
    const struct stack_author *waiter = edge_author(authors, edge);
    const char *wait = action_name(graph, edge);
    bool awaits = string_equal(wait, "await");
    bool is_direct = waiter->own == waiter->innermost;
    // The engine itself calls `then` on a promise that an async function returns.
    bool chains =
        is_chaining(wait) && !(is_direct && waiter->own && frame_is_at_await(waiter->own));
    bool names_callee = !authors->library_of[event] && !(is_direct && chains);
    struct caption what = callee_caption(names_callee ? waiter->own : NULL, is_direct && awaits);
    if (!*what.text)
        what = label_caption(graph, event);
    if (*what.text)
        return format_caption("after %s", what.text);

    struct caption function = waiter->library ? function_caption(waiter->innermost) : what;
    if (strchr(function.text, ' '))
        function.text[0] = '\0';
    const char *in = *function.text ? " in " : "";
    if (awaits)
        return format_caption("after an await%s%s", in, function.text);
    return format_caption("%s callback%s%s", chains ? wait : "then", in, function.text);
}

const char *callback_noun(const char *kind)
{
    static const char *const NOUNS[][2] = {
        {"callback", "callback"}, {"frame", "animation frame"}, {"microtask", "microtask"},
        {"observer", "observer"}, {"timer", "timer"},           {"unknown", "unknown event"},
    };
    for (size_t i = 0; i < LENGTH_OF(NOUNS); i++) {
        if (string_equal(kind, NOUNS[i][0]))
            return NOUNS[i][1];
    }
    return NULL;
}

// Whether the label of such an event says nothing: it is the API's, a minifier's or an adapter's.
static bool has_idle_label(const struct authors *authors, uint32_t event)
{
    const struct graph *graph = authors->graph;
    const char *label = graph_text(graph, graph->events.items[event].label);
    const struct frame *asker = edge_author(authors, blame_edge(graph, event))->innermost;
    if (asker && asker->glue)
        return true;
    return !*label || string_equal(label, "requestAnimationFrame") ||
           (is_minified_name(label) && asker && !runs_as_written(asker));
}

static struct caption occasion_of(const struct authors *authors, uint32_t event)
{
    const struct graph *graph = authors->graph;
    const char *kind = graph_text(graph, graph->events.items[event].kind);
    if (string_equal(kind, "promise"))
        return promise_occasion(authors, event);
    const struct edge *cause = graph_cause(graph, event);
    if (cause && string_equal(graph_text(graph, graph->events.items[cause->from].kind), "gc"))
        return format_caption("finalizer");
    if (string_equal(kind, "worker") &&
        url_has_scheme(graph_text(graph, graph->events.items[event].label), "blob:"))
        return format_caption("start of a worker");
    const char *noun = callback_noun(kind);
    if (noun && has_idle_label(authors, event))
        return format_caption("%s", noun);
    struct caption caption = event_caption(graph, event);
    return *caption.text ? caption : format_caption("event");
}

static struct caption bytes_caption(struct bytes text)
{
    return format_caption("%.*s", (int)MIN_OF(text.size, sizeof(struct caption)),
                          (const char *)text.data);
}

static struct caption doer_of(const struct authors *authors, uint32_t event)
{
    const struct graph *graph = authors->graph;
    const struct frame *frame = stack_author(authors, event, authors->witness_of[event])->entry;
    const struct stack_author *asker = edge_author(authors, blame_edge(graph, event));
    bool is_promise = string_equal(graph_text(graph, graph->events.items[event].kind), "promise");
    if (!is_promise && asker->own && asker->own == asker->innermost && !asker->own->library) {
        struct bytes passed = passed_function(asker->own);
        if (passed.size)
            return bytes_caption(passed);
    }
    if (!frame && is_promise)
        frame = edge_author(authors, waiting_edge(graph, event))->own;
    if (!frame)
        return format_caption("%s", "");
    struct caption name = function_caption(frame);
    const char *callback = strstr(name.text, " callback in "); // the occasion says of what
    if (*name.text)
        return callback ? format_caption("%s", callback + 1) : name;
    if (frame->module)
        return format_caption("%s", frame->module);
    return url_has_scheme(frame->url, "blob:") || url_has_scheme(frame->url, "data:")
               ? format_caption("script %s", short_url(frame->url).text)
               : bytes_caption(url_file_name(frame->url));
}

struct title event_title(const struct authors *authors, uint32_t event)
{
    const struct graph *graph = authors->graph;
    struct title title = {.occasion = occasion_of(authors, event)};
    uint32_t library = authors->library_of[event];
    if (library)
        title.doer = format_caption("%s", names_text(&authors->libraries, library));
    else if (!graph->events.items[event].is_root && !event_source(graph, event))
        title.doer = doer_of(authors, event);

    // "timer loadReport" has said it, and a label such as "click listener" adds nothing.
    const char *doer = title.doer.text;
    if (library ? event_source(graph, event) && strstr(title.occasion.text, doer)
                : string_equal(last_word(title.occasion.text), last_word(doer)) ||
                      string_ends_with(doer, " listener"))
        title.doer.text[0] = '\0';
    return title;
}

struct caption event_name(const struct authors *authors, uint32_t event)
{
    struct title title = event_title(authors, event);
    return format_caption("%s%s%s", title.doer.text, *title.doer.text ? ": " : "",
                          title.occasion.text);
}

struct caption event_phrase(const struct authors *authors, uint32_t event)
{
    struct title title = event_title(authors, event);
    return *title.doer.text ? format_caption("%s (%s)", title.doer.text, title.occasion.text)
                            : title.occasion;
}

uint64_t title_key(const struct authors *authors, uint32_t index)
{
    const struct graph *graph = authors->graph;
    const struct event *event = &graph->events.items[index];
    uint64_t key = hash_combine((uint64_t)event->kind << 32 | event->label,
                                (uint64_t)event->context << 1 | event->is_root);
    key =
        hash_combine(key, (uint64_t)authors->library_of[index] << 32 | authors->witness_of[index]);
    const struct edge *edge = blame_edge(graph, index);
    if (!edge)
        return key;
    const struct action *action = graph_action(graph, edge->from, edge->action);
    return hash_combine(
        hash_combine(key,
                     (uint64_t)graph->events.items[edge->from].context * EDGE_KINDS + edge->kind),
        (uint64_t)action->name << 32 | action->stack);
}
