// Takes away the requests that rules match, then whatever needed them, until nothing changes.
//
// Each thing that is taken away is charged to one blocked request: its culprit.
#include "causal/blocking.h"

#include "base/url.h"
#include "causal/filter/pattern.h"

// Time orders nearly all causes before their effects, so a second pass seldom finds more.
enum { MAX_PASSES = 16 };

struct prediction {
    const struct graph *graph;
    const struct rule **rules;  // by request
    uint32_t *event_culprits;   // each NO_INDEX while it stays
    uint32_t *request_culprits; // likewise
    uint32_t *context_culprits;
    bool *is_spoiled;          // by request: what it loads would not run
    struct map copies_by_url;  // how many requests that are not spoiled load it
    struct map culprit_by_url; // of code that would never run
    struct map culprit_by_action;
    bool changed;
};

static enum content content_of(const struct graph *graph, const struct request *request)
{
    // Where only the agent saw a request, the end of its path is all that tells its type.
    static const struct {
        const char *names;
        enum content content;
    } TYPES[] = {
        {" Script .js .mjs ", CONTENT_SCRIPT},
        {" Image .png .jpg .jpeg .gif .svg .webp .avif ", CONTENT_IMAGE},
        {" Stylesheet .css ", CONTENT_STYLESHEET},
        {" Document .html ", CONTENT_SUBDOCUMENT},
        {" XHR Fetch EventSource Preflight .json .wasm ", CONTENT_XHR},
        {" WebSocket ", CONTENT_WEBSOCKET},
        {" Ping ", CONTENT_PING},
        {" Font ", CONTENT_FONT},
        {" Media TextTrack .mp4 .webm .mp3 ", CONTENT_MEDIA},
    };
    if (request->is_tab)
        return CONTENT_DOCUMENT;
    const char *name = graph_text(graph, request->type ? request->type : request->url);
    size_t end = strcspn(name, "?");
    size_t start = request->type ? 0 : end;
    while (start > 0 && name[start] != '.')
        start--;
    char *word = string_format(" %.*s ", (int)MIN_OF(end - start, 32), name + start);
    enum content content = CONTENT_OTHER;
    for (size_t i = 0; i < LENGTH_OF(TYPES); i++) {
        if (strstr(TYPES[i].names, word))
            content = TYPES[i].content;
    }
    free(word);
    return content;
}

// A frame's own request is made by its parent, and a document with no host has that of its tab.
static const char *maker_of(const struct graph *graph, const struct request *request,
                            enum content content, const char *tab)
{
    const char *document = graph_text(graph, request->document);
    if (content == CONTENT_SUBDOCUMENT || !*document) {
        document =
            request->event == NO_INDEX
                ? tab
                : graph->trace.contexts.items[graph->events.items[request->event].context].url;
    }
    return url_host(document).size ? document : tab;
}

static void match_rules(struct prediction *prediction, const struct filters *filters)
{
    const struct graph *graph = prediction->graph;
    const char *tab = graph->trace.contexts.count ? graph->trace.contexts.items[0].url : "";
    struct map first_by_url = {0};
    for (uint32_t i = 0; i < graph->requests.count; i++) {
        const struct request *request = &graph->requests.items[i];
        const char *url = graph_text(graph, request->url);
        uint32_t copies = map_get(&prediction->copies_by_url, request->url);
        map_set(&prediction->copies_by_url, request->url, copies == NO_INDEX ? 1 : copies + 1);
        if (request->is_tab)
            tab = url;

        // A request that a cache answered has the type of the one that filled the cache.
        uint32_t first = map_get_or_set(&first_by_url, request->url, i);
        enum content content =
            content_of(graph, request->type ? request : &graph->requests.items[first]);
        struct filter_query query = {url, content, maker_of(graph, request, content, tab), tab};
        prediction->rules[i] = url_host(url).size && !string_starts_with(url, "blob:")
                                   ? filters_block(filters, query)
                                   : NULL;
    }
    map_free(&first_by_url);
}

static uint64_t action_key(const struct graph *graph, uint32_t event, uint32_t action)
{
    return (uint64_t)graph->events.items[event].context << 32 | action;
}

static uint32_t culprit_of_url(const struct prediction *prediction, const char *url)
{
    if (!prediction->culprit_by_url.count)
        return NO_INDEX;
    struct bytes text = url_without_fragment(url);
    return map_get(&prediction->culprit_by_url, names_find(&prediction->graph->trace.names, text));
}

// An action goes with its event, and with any script on its stack.
static uint32_t culprit_of_action(const struct prediction *prediction, uint32_t event,
                                  uint32_t action)
{
    const struct graph *graph = prediction->graph;
    struct stack stack = graph_stack(graph, event, graph_action(graph, event, action)->stack);
    uint32_t culprit = prediction->event_culprits[event];
    for (size_t i = 0; i < stack.count && culprit == NO_INDEX; i++) {
        if (i == 0 || stack.frames[i].url != stack.frames[i - 1].url)
            culprit = culprit_of_url(prediction, stack.frames[i].url);
    }
    return culprit;
}

static bool has_failed(const struct request *request)
{
    return request->failure || request->status >= 400;
}

// A redirect that leads nowhere loads nothing, and a module that lacks an import does not run.
static void spoil(struct prediction *prediction, uint32_t index, uint32_t culprit)
{
    const struct graph *graph = prediction->graph;
    while (!prediction->is_spoiled[index]) {
        const struct request *request = &graph->requests.items[index];
        uint32_t copies = map_get(&prediction->copies_by_url, request->url) - 1;
        prediction->is_spoiled[index] = true;
        map_set(&prediction->copies_by_url, request->url, copies);
        if (!copies)
            map_set(&prediction->culprit_by_url, request->url, culprit);
        if (request->parent == NO_INDEX) {
            // The code that handled a failure would run all the same.
            if (request->event != NO_INDEX && !has_failed(request))
                map_set(&prediction->culprit_by_action,
                        action_key(graph, request->event, request->action), culprit);
            return;
        }
        index = request->parent;
        bool is_import = content_of(graph, request) == CONTENT_SCRIPT &&
                         content_of(graph, &graph->requests.items[index]) == CONTENT_SCRIPT;
        if (!request->is_redirect && !is_import)
            return;
    }
}

static uint32_t culprit_of_request(const struct prediction *prediction,
                                   const struct request *request)
{
    const struct graph *graph = prediction->graph;
    uint32_t culprit = NO_INDEX;
    if (request->parent != NO_INDEX)
        culprit = prediction->request_culprits[request->parent];
    if (culprit == NO_INDEX && request->event != NO_INDEX)
        culprit = culprit_of_action(prediction, request->event, request->action);
    if (culprit == NO_INDEX && request->event == NO_INDEX)
        culprit = culprit_of_url(prediction, graph_text(graph, request->document));
    return culprit;
}

static void judge_request(struct prediction *prediction, uint32_t index)
{
    if (prediction->request_culprits[index] != NO_INDEX)
        return;
    uint32_t culprit = culprit_of_request(prediction, &prediction->graph->requests.items[index]);
    if (culprit == NO_INDEX && prediction->rules[index])
        culprit = index;
    if (culprit == NO_INDEX)
        return;
    prediction->request_culprits[index] = culprit;
    prediction->changed = true;
    spoil(prediction, index, culprit);
}

// An event needs all of its triggers and joins, and one of its registrations.
static uint32_t culprit_of_edges(const struct prediction *prediction, uint32_t event)
{
    const struct graph *graph = prediction->graph;
    uint32_t unregistered = NO_INDEX;
    bool is_registered = false;
    struct edges edges = graph_edges(graph, event);
    for (const struct edge *edge = edges.first; edge < edges.end; edge++) {
        uint32_t culprit = culprit_of_action(prediction, edge->from, edge->action);
        if (culprit == NO_INDEX)
            culprit = map_get(&prediction->culprit_by_action,
                              action_key(graph, edge->from, edge->action));
        if (edge->kind != EDGE_REGISTRATION && culprit != NO_INDEX)
            return culprit;
        if (edge->kind == EDGE_REGISTRATION) {
            is_registered |= culprit == NO_INDEX;
            unregistered = culprit;
        }
    }
    return is_registered ? NO_INDEX : unregistered;
}

static void judge_event(struct prediction *prediction, uint32_t event)
{
    if (prediction->event_culprits[event] != NO_INDEX)
        return;
    const struct graph *graph = prediction->graph;
    uint32_t context = graph->events.items[event].context;
    const char *source = event_source(graph, event);
    uint32_t culprit = prediction->context_culprits[context];
    if (culprit == NO_INDEX && source)
        culprit = culprit_of_url(prediction, source);
    if (culprit == NO_INDEX)
        culprit = culprit_of_edges(prediction, event);
    prediction->event_culprits[event] = culprit;
    prediction->changed |= culprit != NO_INDEX;
    if (event == graph->contexts.items[context].events.items[0] && source)
        prediction->context_culprits[context] = culprit;
}

static void judge_all(struct prediction *prediction)
{
    const struct graph *graph = prediction->graph;
    uint32_t event = 0;
    for (uint32_t i = 0; i < graph->requests.count; i++) {
        const struct request *request = &graph->requests.items[i];
        while (event < graph->events.count &&
               graph->events.items[event].start_us <= request->start_us)
            judge_event(prediction, event++);
        judge_request(prediction, i);
    }
    while (event < graph->events.count)
        judge_event(prediction, event++);
}

static struct cost *cost_of(struct blocking *blocking, const struct prediction *prediction,
                            struct map *block_by_culprit, uint32_t culprit)
{
    uint32_t index = map_get_or_set(block_by_culprit, culprit, (uint32_t)blocking->blocks.count);
    if (index >= blocking->blocks.count)
        vec_push(&blocking->blocks,
                 (struct block){.request = culprit, .rule = prediction->rules[culprit]});
    return &blocking->blocks.items[index].cost;
}

// If a request that stays was answered from a cache, it would have to load the bytes itself.
static void add_up(struct blocking *blocking, const struct prediction *prediction)
{
    const struct graph *graph = prediction->graph;
    struct map block_by_culprit = {0};
    struct map cached_urls = {0};
    for (size_t i = graph->requests.count; i-- > 0;) {
        struct request request = graph->requests.items[i];
        uint32_t culprit = prediction->request_culprits[i];
        if (culprit == NO_INDEX && !request.bytes && !has_failed(&request))
            map_set(&cached_urls, request.url, 0);
        else if (request.bytes && map_remove(&cached_urls, request.url) != NO_INDEX)
            request.bytes = 0;
        if (culprit == NO_INDEX)
            continue;
        blocking->is_saved[i] = true;
        cost_add_request(&blocking->saved, &request);
        cost_add_request(cost_of(blocking, prediction, &block_by_culprit, culprit), &request);
    }
    for (uint32_t event = 0; event < graph->events.count; event++) {
        uint32_t culprit = prediction->event_culprits[event];
        if (culprit == NO_INDEX)
            continue;
        cost_add_event(&blocking->saved, graph, event);
        cost_add_event(cost_of(blocking, prediction, &block_by_culprit, culprit), graph, event);
    }
    map_free(&cached_urls);
    map_free(&block_by_culprit);
}

static int compare_blocks(const void *left, const void *right)
{
    const struct block *a = left;
    const struct block *b = right;
    if (a->cost.bytes != b->cost.bytes)
        return a->cost.bytes > b->cost.bytes ? -1 : 1;
    return (a->request > b->request) - (a->request < b->request);
}

static uint32_t *new_culprits(size_t count)
{
    return memset(memory_new(count, sizeof(uint32_t)), 0xff, count * sizeof(uint32_t));
}

struct blocking blocking_predict(const struct graph *graph, const struct filters *filters)
{
    struct prediction prediction = {
        .graph = graph,
        .rules = memory_new(graph->requests.count, sizeof *prediction.rules),
        .event_culprits = new_culprits(graph->events.count),
        .request_culprits = new_culprits(graph->requests.count),
        .context_culprits = new_culprits(graph->contexts.count),
        .is_spoiled = memory_new(graph->requests.count, sizeof *prediction.is_spoiled),
        .changed = true,
    };
    match_rules(&prediction, filters);
    for (int pass = 0; pass < MAX_PASSES && prediction.changed; pass++) {
        prediction.changed = false;
        judge_all(&prediction);
    }
    struct blocking blocking = {.is_saved = memory_new(graph->requests.count, sizeof(bool))};
    add_up(&blocking, &prediction);
    vec_sort(&blocking.blocks, compare_blocks);

    free(prediction.rules);
    free(prediction.event_culprits);
    free(prediction.request_culprits);
    free(prediction.context_culprits);
    free(prediction.is_spoiled);
    map_free(&prediction.copies_by_url);
    map_free(&prediction.culprit_by_url);
    map_free(&prediction.culprit_by_action);
    return blocking;
}

void blocking_free(struct blocking *blocking)
{
    vec_free(&blocking->blocks);
    free(blocking->is_saved);
}
