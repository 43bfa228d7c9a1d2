// Sorts frames into the app's and libraries', then stacks, and then events.
#include "viz/trace/authors.h"

#include "base/hash.h"
#include "base/url.h"
#include "symbols/library.h"
#include "symbols/source/callee.h"

// In the place of a library.
enum { OWN = 0 };
#define NOBODY NO_INDEX

struct survey {
    struct authors authors;
    const struct graph *graph;
    uint32_t *starter_of;   // by context: the library that started it, or OWN
    struct map by_script;   // from the hash of a URL to its library
    struct map by_module;   // likewise, from the hash of a Wasm module
    bool has_readable_code; // if not, the app is among the minified files
};

static bool is_made_in_page(const char *url)
{
    return url_has_scheme(url, "blob:") || url_has_scheme(url, "data:");
}

static const char *script_of(const struct frame *frame)
{
    return frame->script ? frame->script : frame->url;
}

static uint32_t name_library(struct survey *survey, const char *url, const char *script)
{
    struct bytes name = package_name(script);
    name = name.size ? name : package_name(url);
    name = name.size || is_made_in_page(script) ? name : url_file_name(script);
    return names_intern(&survey->authors.libraries, name.size ? name : bytes_of("a library"));
}

// Not built in, evaluated or ours.
static bool is_placed_javascript(const struct frame *frame)
{
    return !frame->module && frame->line && *frame->url && !url_has_scheme(frame->url, "wcause:");
}

static bool is_in_package(const struct frame *frame)
{
    return is_library_url(frame->url) || is_library_url(script_of(frame));
}

static uint32_t library_of_frame(struct survey *survey, uint32_t context, const struct frame *frame)
{
    if (frame->module && *frame->url && !frame->library)
        return OWN;
    if (frame->module) {
        uint32_t library = map_get(&survey->by_module, frame->module_hash);
        return library == OWN && frame->library ? NOBODY : library;
    }
    if (!is_placed_javascript(frame))
        return NOBODY;
    if (is_made_in_page(script_of(frame)) && survey->starter_of[context] != OWN)
        return survey->starter_of[context];
    if (!frame->library || (!survey->has_readable_code && !is_in_package(frame)))
        return OWN;
    return name_library(survey, frame->url, script_of(frame));
}

// A bundler moves a package's module out of its folder, but the package still calls it.
static void survey_stack(struct survey *survey, struct stack stack)
{
    for (size_t i = 0; i < stack.count; i++) {
        const struct frame *frame = &stack.frames[i];
        if (!is_placed_javascript(frame))
            continue;
        survey->has_readable_code |= !frame->library && !is_made_in_page(frame->url);
        if (i > 0 && frame[-1].module && is_in_package(frame))
            map_get_or_set(&survey->by_module, frame[-1].module_hash,
                           name_library(survey, frame->url, script_of(frame)));
    }
}

static void survey_modules(struct survey *survey, const struct trace_context *context)
{
    for (size_t i = 0; i < context->modules.count; i++) {
        const char *url = context->modules.items[i].url;
        if (url_is_web(url))
            map_get_or_set(&survey->by_module, context->modules.items[i].hash,
                           is_library_url(url) ? name_library(survey, url, url) : OWN);
    }
}

// A bundle has frames of both kinds, and is then the app's.
static void note_script(struct survey *survey, const struct frame *frame, uint32_t library)
{
    uint64_t key = hash_bytes(url_without_fragment(script_of(frame)));
    if (library == OWN)
        map_set(&survey->by_script, key, OWN);
    else if (!is_library_url(frame->url))
        map_get_or_set(&survey->by_script, key, library);
}

static struct stack_author read_stack(struct survey *survey, uint32_t context, struct stack stack)
{
    struct stack_author author = {0};
    bool waits = false;
    for (const struct frame *frame = stack.frames; frame < stack.frames + stack.count; frame++) {
        uint32_t library = library_of_frame(survey, context, frame);
        if (library == NOBODY)
            continue;
        if (!frame->module)
            note_script(survey, frame, library);
        if (!author.innermost)
            author = (struct stack_author){frame, .library = library};
        if (library != OWN)
            continue;
        waits |= frame != author.innermost && frame_is_at_await(frame);
        author.own = author.own ? author.own : frame;
        author.entry = waits ? author.entry : frame;
        uint64_t place = hash_combine(hash_bytes(bytes_of(frame->url)),
                                      frame->line ? frame->line : frame->index);
        author.lines = (uint32_t)hash_combine(author.lines, place) | 1;
    }
    return author;
}

// A context is read after the one that started it, which came into the trace before it.
static void read_stacks(struct survey *survey, uint32_t index)
{
    const struct graph *graph = survey->graph;
    const struct trace_context *context = &graph->trace.contexts.items[index];
    if (index < graph->contexts.count && graph->contexts.items[index].events.count) {
        const struct edge *start = graph_cause(graph, graph->contexts.items[index].events.items[0]);
        if (start && graph->events.items[start->from].context < index)
            survey->starter_of[index] = edge_author(&survey->authors, start)->library;
    }
    struct stack_author *stacks = memory_new(context->stacks.count + 1, sizeof *stacks);
    for (size_t i = 0; i < context->stacks.count; i++)
        stacks[i + 1] = read_stack(survey, index, context->stacks.items[i]);
    survey->authors.stacks[index] = stacks;
}

// Gives each event, for now, the library of its first stack.
static void read_actions(struct authors *authors, const struct graph_context *context)
{
    for (size_t i = context->actions.count; i-- > 0;) {
        const struct action *action = &context->actions.items[i];
        uint32_t event = context->events.items[action->place];
        const struct stack_author *author = stack_author(authors, event, action->stack);
        if (author->entry)
            authors->witness_of[event] = action->stack;
        if (author->library)
            authors->library_of[event] = author->library;
    }
}

static bool notes_show_own_code(struct survey *survey, uint32_t event)
{
    const struct graph *graph = survey->graph;
    bool calls_own_module = false;
    struct notes notes = graph_notes(graph, event);
    for (const struct note *note = notes.first; note < notes.end; note++) {
        if (note->kind == NOTE_ERROR &&
            stack_author(&survey->authors, event, note->detail)->entry) {
            survey->authors.witness_of[event] = note->detail;
            return true;
        }
        if (note->kind != NOTE_EXPORT)
            continue;
        const struct trace_module *module =
            trace_module(&graph->trace, graph->events.items[event].context, note->detail);
        calls_own_module |= module && map_get(&survey->by_module, module->hash) == OWN;
    }
    return calls_own_module;
}

static uint32_t library_of_source(struct survey *survey, uint32_t event, const char *url)
{
    if (is_library_url(url))
        return name_library(survey, url, url);
    if (!url_is_web(url))
        return survey->starter_of[survey->graph->events.items[event].context];
    uint32_t library = map_get(&survey->by_script, hash_bytes(url_without_fragment(url)));
    return library == NOBODY ? OWN : library;
}

static uint32_t library_of_event(struct survey *survey, uint32_t event)
{
    const struct graph *graph = survey->graph;
    const struct authors *authors = &survey->authors;
    if (authors->witness_of[event] || graph->events.items[event].is_root ||
        notes_show_own_code(survey, event))
        return OWN;
    const char *source = event_source(graph, event);
    if (source)
        return library_of_source(survey, event, source);

    // Code that asks for a callback usually gives its own.
    const struct edge *edge = blame_edge(graph, event);
    const struct stack_author *asker = edge_author(authors, edge);
    if (asker->innermost)
        return asker->library;
    if (authors->library_of[event])
        return authors->library_of[event];
    const struct edge *cause = graph_cause(graph, event);
    edge = cause && !graph->events.items[cause->from].is_root ? cause : edge;
    return edge ? authors->library_of[edge->from] : OWN;
}

struct authors authors_of(const struct graph *graph)
{
    const struct trace *trace = &graph->trace;
    struct survey survey = {
        .authors = {graph, .library_of = memory_new(graph->events.count, sizeof(uint32_t)),
                    .witness_of = memory_new(graph->events.count, sizeof(uint32_t)),
                    .stacks = memory_new(trace->contexts.count, sizeof(struct stack_author *))},
        .graph = graph,
        .starter_of = memory_new(trace->contexts.count, sizeof(uint32_t)),
    };
    names_intern(&survey.authors.libraries, bytes_of(""));
    for (size_t i = 0; i < trace->contexts.count; i++) {
        for (size_t j = 0; j < trace->contexts.items[i].stacks.count; j++)
            survey_stack(&survey, trace->contexts.items[i].stacks.items[j]);
    }
    for (size_t i = 0; i < trace->contexts.count; i++)
        survey_modules(&survey, &trace->contexts.items[i]);
    for (uint32_t i = 0; i < trace->contexts.count; i++)
        read_stacks(&survey, i);
    for (size_t i = 0; i < graph->contexts.count; i++)
        read_actions(&survey.authors, &graph->contexts.items[i]);
    for (uint32_t event = 0; event < graph->events.count; event++)
        survey.authors.library_of[event] = library_of_event(&survey, event);
    map_free(&survey.by_script);
    map_free(&survey.by_module);
    free(survey.starter_of);
    return survey.authors;
}

void authors_free(struct authors *authors)
{
    for (size_t i = 0; i < authors->graph->trace.contexts.count; i++)
        free(authors->stacks[i]);
    free(authors->stacks);
    free(authors->library_of);
    free(authors->witness_of);
    names_free(&authors->libraries);
}

const struct stack_author *stack_author(const struct authors *authors, uint32_t event,
                                        uint32_t stack)
{
    uint32_t context = authors->graph->events.items[event].context;
    bool is_defined = stack <= authors->graph->trace.contexts.items[context].stacks.count;
    return &authors->stacks[context][is_defined ? stack : 0];
}

const struct stack_author *edge_author(const struct authors *authors, const struct edge *edge)
{
    static const struct stack_author NO_STACK = {0};
    if (!edge)
        return &NO_STACK;
    return stack_author(authors, edge->from,
                        graph_action(authors->graph, edge->from, edge->action)->stack);
}
