// The agent sees who asks for a URL, and the collector sees what is loaded. They share no ids, so
// their records are paired by URL and time. What no script asked for belongs to the text that names
// it: a document, a style sheet or a module.
#include "causal/requests.h"

#include "base/hash.h"
#include "base/url.h"
#include "causal/timetable.h"

enum {
    // How far the clocks of a page and of the browser may differ.
    SKEW_US = 2000,
    // How long a request may take to begin, once a script has asked for it.
    DELAY_US = 5000,
    // A service worker asks again for the URL that it was asked for; such requests are passed over.
    MAX_OWN_REQUESTS = 4,
};

struct tying {
    struct graph_builder *builder;
    struct trace *trace;
    timetable documents; // contexts, by host and URL
    uint32_t *homes;     // by transfer: the context that it is for, or that it loads
    bool *is_answered;   // by ask
};

static uint32_t without_fragment(struct trace *trace, const char *url)
{
    return names_intern(&trace->names, url_without_fragment(url));
}

static bool has_type(const struct tying *tying, const struct transfer *transfer, const char *type)
{
    return string_equal(names_text(&tying->trace->names, transfer->request.type), type);
}

static void settle_use(struct trace *trace, struct url_use *use)
{
    use->url = without_fragment(trace, names_text(&trace->names, use->url));
    use->time_us += trace->contexts.items[use->context].origin_us;
}

// A document is looked for under its URL, and under any: history.pushState changes it.
static void list_documents(struct tying *tying)
{
    for (size_t i = 0; i < tying->builder->hosts.count; i++) {
        struct host_record host = tying->builder->hosts.items[i];
        uint32_t index = map_get(&tying->trace->context_by_key, host.key);
        if (index >= NO_INDEX || !tying->builder->contexts.items[index].events.count)
            continue;
        const struct trace_context *context = &tying->trace->contexts.items[index];
        uint32_t url = without_fragment(tying->trace, context->url);
        vec_push(&tying->documents,
                 (struct entry){hash_combine(host.host, url), context->origin_us, index});
        vec_push(&tying->documents, (struct entry){host.host, context->origin_us, index});
    }
    timetable_sort(&tying->documents);
}

static uint32_t find_home(const struct tying *tying, const struct transfer *transfer)
{
    uint64_t time = transfer->request.start_us + SKEW_US;
    uint64_t key = hash_combine(transfer->host, transfer->request.document);
    uint32_t home = timetable_latest(&tying->documents, key, time);
    if (home != NO_INDEX || has_type(tying, transfer, "Document"))
        return home;
    return timetable_latest(&tying->documents, transfer->host, time);
}

// Asks are answered in order. But some make no request, as for a cached image, so one is passed
// over when the next is much nearer in time.
static const struct entry *take_ask(const timetable *asks, struct map *next_by_key, uint64_t key,
                                    uint64_t time)
{
    size_t at = map_get_or_set(next_by_key, key, (uint32_t)timetable_seek(asks, key, 0));
    const struct entry *ask = timetable_at(asks, key, at);
    if (!ask || ask->time_us > time + SKEW_US)
        return NULL;
    for (const struct entry *next; (next = timetable_at(asks, key, at + 1)); ask = next, at++) {
        if (next->time_us > time || time - ask->time_us <= 2 * (time - next->time_us) + DELAY_US)
            break;
    }
    map_set(next_by_key, key, (uint32_t)at + 1);
    return ask;
}

static bool yields_to_text(struct url_use ask, const struct transfer *transfer)
{
    return ask.is_doubtful && transfer->referrer &&
           !(ask.has_no_element && transfer->is_while_parsing);
}

// Most requests are asked for in the context that they are for. Frames and workers are not.
static void pair_asks(struct tying *tying, bool at_home)
{
    struct graph_builder *builder = tying->builder;
    timetable asks = {0};
    for (uint32_t i = 0; i < builder->asks.count; i++) {
        struct url_use ask = builder->asks.items[i];
        uint64_t key = (uint64_t)(at_home ? ask.context : 0) << 32 | ask.url;
        if (!tying->is_answered[i])
            vec_push(&asks, (struct entry){key, ask.time_us, i});
    }
    timetable_sort(&asks);

    struct map next_by_key = {0};
    for (size_t i = 0; i < builder->transfers.count; i++) {
        struct transfer *transfer = &builder->transfers.items[i];
        struct request *request = &transfer->request;
        bool is_document = has_type(tying, transfer, "Document");
        if (request->action != NO_INDEX || request->is_redirect ||
            has_type(tying, transfer, "Preflight") ||
            (at_home ? is_document : transfer->referrer && !is_document))
            continue;
        uint64_t key = (uint64_t)(at_home ? tying->homes[i] : 0) << 32 | request->url;
        const struct entry *found = take_ask(&asks, &next_by_key, key, request->start_us);
        if (!found || yields_to_text(builder->asks.items[found->index], transfer))
            continue;
        tying->is_answered[found->index] = true;
        transfer->context = builder->asks.items[found->index].context;
        request->action = builder->asks.items[found->index].index;
    }
    map_free(&next_by_key);
    vec_free(&asks);
}

// Charges a request that the agent has no action for to the first event of a context.
static void add_action(struct tying *tying, struct transfer *transfer, uint32_t context,
                       const char *name)
{
    struct pending_context *owner = &tying->builder->contexts.items[context];
    transfer->context = context;
    transfer->request.action = (uint32_t)owner->actions.count;
    vec_push(&owner->actions,
             (struct action){.name = names_intern(&tying->trace->names, bytes_of(name))});
}

static void inherit(struct transfer *transfer, const struct transfer *from)
{
    transfer->context = from->context;
    transfer->request.action = from->request.action;
}

static void tie_to_text(struct tying *tying, uint32_t index, const struct map *latest_by_url)
{
    struct transfer *transfer = &tying->builder->transfers.items[index];
    uint32_t parent = map_get(latest_by_url, hash_combine(transfer->host, transfer->referrer));
    if (parent == NO_INDEX)
        parent = map_get(latest_by_url, transfer->referrer);
    transfer->request.parent = parent;

    uint32_t home = NO_INDEX;
    if (transfer->referrer == transfer->request.document && !has_type(tying, transfer, "Document"))
        home = tying->homes[index];
    else if (parent != NO_INDEX &&
             has_type(tying, &tying->builder->transfers.items[parent], "Document"))
        home = tying->homes[parent];
    if (home != NO_INDEX)
        add_action(tying, transfer, home, "HTML parser");
    else if (parent != NO_INDEX)
        inherit(transfer, &tying->builder->transfers.items[parent]);
}

static void tie_unasked(struct tying *tying, uint32_t index, const struct map *latest_by_url)
{
    struct transfer *transfer = &tying->builder->transfers.items[index];
    uint32_t home = tying->homes[index];
    if (transfer->request.is_redirect) {
        inherit(transfer, &tying->builder->transfers.items[transfer->request.parent]);
    } else if (transfer->referrer) {
        tie_to_text(tying, index, latest_by_url);
    } else if (home != NO_INDEX && transfer->request.is_tab) {
        add_action(tying, transfer, home, "navigation");
    }
}

static void tie_all_unasked(struct tying *tying)
{
    struct map latest_by_url = {0};
    for (uint32_t i = 0; i < tying->builder->transfers.count; i++) {
        const struct transfer *transfer = &tying->builder->transfers.items[i];
        if (transfer->request.action == NO_INDEX)
            tie_unasked(tying, i, &latest_by_url);
        map_set(&latest_by_url, transfer->request.url, i);
        map_set(&latest_by_url, hash_combine(transfer->host, transfer->request.url), i);
    }
    map_free(&latest_by_url);
}

// What the collector did not see came from a cache, or there was no collector in the browser.
static void keep_unanswered(struct tying *tying)
{
    for (size_t i = 0; i < tying->builder->asks.count; i++) {
        struct url_use ask = tying->builder->asks.items[i];
        const char *url = names_text(&tying->trace->names, ask.url);
        if (tying->is_answered[i] || ask.is_doubtful || !*url)
            continue;
        const char *document = tying->trace->contexts.items[ask.context].url;
        struct request request = {.url = ask.url,
                                  .document = without_fragment(tying->trace, document),
                                  .start_us = ask.time_us,
                                  .action = ask.index,
                                  .parent = NO_INDEX};
        vec_push(&tying->builder->transfers, (struct transfer){request, .context = ask.context});
    }
}

static bool is_made_by_or_after(const struct graph_builder *builder,
                                const struct transfer *transfer, struct url_use load)
{
    return transfer->request.action != NO_INDEX && transfer->context == load.context &&
           builder->contexts.items[load.context].actions.items[transfer->request.action].place >=
               load.index;
}

static void tie_load(struct graph_builder *builder, const timetable *requests, struct url_use load)
{
    struct event *event = &builder->contexts.items[load.context].events.items[load.index];
    size_t end = timetable_seek(requests, load.url, load.time_us + 1);
    if (!timetable_at(requests, load.url, end - 1))
        end = timetable_seek(requests, load.url, load.time_us + SKEW_US);
    for (size_t back = 1; back <= MAX_OWN_REQUESTS && !event->is_root; back++) {
        const struct entry *entry = timetable_at(requests, load.url, end - back);
        const struct transfer *transfer = entry ? &builder->transfers.items[entry->index] : NULL;
        if (transfer && is_made_by_or_after(builder, transfer, load))
            continue;
        if (transfer && transfer->request.action != NO_INDEX)
            builder_add_edge(builder, event,
                             (struct pending_edge){.action = transfer->request.action,
                                                   .context = transfer->context,
                                                   .kind = EDGE_TRIGGER});
        return;
    }
}

static void tie_loads(struct tying *tying)
{
    struct graph_builder *builder = tying->builder;
    timetable requests = {0};
    for (uint32_t i = 0; i < builder->transfers.count; i++) {
        const struct request *request = &builder->transfers.items[i].request;
        vec_push(&requests, (struct entry){request->url, request->start_us, i});
    }
    timetable_sort(&requests);
    for (size_t i = 0; i < builder->loads.count; i++) {
        settle_use(tying->trace, &builder->loads.items[i]);
        tie_load(builder, &requests, builder->loads.items[i]);
    }
    vec_free(&requests);
}

void tie_requests(struct graph_builder *builder)
{
    struct tying tying = {.builder = builder, .trace = &builder->graph->trace};
    tying.homes = memory_new(builder->transfers.count, sizeof *tying.homes);
    tying.is_answered = memory_new(builder->asks.count, sizeof *tying.is_answered);
    builder->graph->saw_network = builder->transfers.count > 0;
    for (size_t i = 0; i < builder->asks.count; i++)
        settle_use(tying.trace, &builder->asks.items[i]);
    list_documents(&tying);

    for (size_t i = 0; i < builder->transfers.count; i++)
        tying.homes[i] = find_home(&tying, &builder->transfers.items[i]);
    // Only the last hop of a redirect has the URL of the document that it loads.
    for (size_t i = builder->transfers.count; i-- > 0;) {
        if (builder->transfers.items[i].request.is_redirect)
            tying.homes[builder->transfers.items[i].request.parent] = tying.homes[i];
    }
    pair_asks(&tying, true);
    pair_asks(&tying, false);
    tie_all_unasked(&tying);
    keep_unanswered(&tying);
    tie_loads(&tying);
    vec_free(&tying.documents);
    free(tying.homes);
    free(tying.is_answered);
}

void place_requests(struct graph_builder *builder)
{
    struct graph *graph = builder->graph;
    for (size_t i = 0; i < builder->transfers.count; i++) {
        const struct transfer *transfer = &builder->transfers.items[i];
        struct request request = transfer->request;
        request.start_us -= MIN_OF(request.start_us, graph->origin_us);
        request.event = NO_INDEX;
        if (request.action != NO_INDEX) {
            const struct graph_context *context = &graph->contexts.items[transfer->context];
            request.event = context->events.items[context->actions.items[request.action].place];
        }
        vec_push(&graph->requests, request);
    }
}
