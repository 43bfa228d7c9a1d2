// Gathers the causal records of a trace. A record that names something lost is passed over.
#include "causal/builder.h"

#include "causal/order.h"
#include "causal/requests.h"

// Keeps every index within 32 bits.
#define MAX_RECORDS UINT64_C(4000000000)

// Times beyond this, some 140 years, cannot be real. Cut to it, they add without overflow.
#define MAX_TIME_US (UINT64_C(1) << 52)

enum { ROOT_FLAG = 1 };                          // of an event
enum { TAB_FLAG = 1, PARSING_FLAG = 2 };         // of a transfer
enum { DOUBTFUL_FLAG = 1, NO_ELEMENT_FLAG = 2 }; // of a request

static uint32_t saturated(uint64_t value)
{
    return (uint32_t)MIN_OF(value, UINT32_MAX);
}

// Finds an id among rising ones that lie `stride` bytes apart. Most records name the newest, or one
// near either end, where the difference of the ids leaves little to search.
static inline uint32_t find_id(const uint32_t *ids, size_t stride, size_t count, uint64_t id)
{
    size_t step = stride / sizeof *ids;
    uint64_t behind = ids[(count - 1) * step] - id;
    if (LIKELY(behind == 0))
        return (uint32_t)count - 1;
    size_t low = behind < count ? count - 1 - behind : 0;
    for (size_t high = MIN_OF(count, id); low < high;) {
        size_t middle = low + (high - low) / 2;
        if (ids[middle * step] == id)
            return (uint32_t)middle;
        if (ids[middle * step] < id)
            low = middle + 1;
        else
            high = middle;
    }
    return NO_INDEX;
}

#define find_in(vec, id)                                                                           \
    ((vec)->count ? find_id(&(vec)->items->agent_id, sizeof *(vec)->items, (vec)->count, id)       \
                  : NO_INDEX)

#define is_next_id(vec, id) ((id) < NO_INDEX && (id) > ((vec)->count ? vec_last(vec).agent_id : 0))

// The record in hand.
struct arrival {
    struct graph_builder *builder;
    struct pending_context *context;
    uint32_t index; // of the context
};

static uint32_t name_of(struct arrival in, uint64_t string)
{
    return trace_name(&in.builder->graph->trace, in.index, string);
}

static void add_event(struct arrival in, struct event_record record)
{
    if (!is_next_id(&in.context->events, record.id))
        return;
    struct event event = {
        .start_us = MIN_OF(record.start_us, MAX_TIME_US),
        .kind = name_of(in, record.kind),
        .label = name_of(in, record.label),
        .context = in.index,
        .is_root = record.flags & ROOT_FLAG,
        .agent_id = (uint32_t)record.id,
        .edges_end = NO_INDEX,
        .notes_end = NO_INDEX,
    };
    vec_push(&in.context->events, event);
}

static void end_event(struct arrival in, struct event_end_record record)
{
    uint32_t place = find_in(&in.context->events, record.event);
    if (place == NO_INDEX)
        return;
    in.context->events.items[place].duration_us = saturated(record.duration_us);
    in.context->events.items[place].own_us = saturated(record.own_us);
}

static void add_action(struct arrival in, struct action_record record)
{
    uint32_t place = find_in(&in.context->events, record.event);
    if (place == NO_INDEX || !is_next_id(&in.context->actions, record.id))
        return;
    vec_push(&in.context->actions,
             (struct action){(uint32_t)record.id, place, name_of(in, record.name),
                             saturated(record.stack)});
}

static void add_edge(struct arrival in, struct edge_record record)
{
    uint32_t action = find_in(&in.context->actions, record.action);
    uint32_t place = find_in(&in.context->events, record.event);
    if (action == NO_INDEX || place == NO_INDEX || record.kind >= EDGE_KINDS)
        return;
    builder_add_edge(
        in.builder, &in.context->events.items[place],
        (struct pending_edge){.action = action, .context = in.index, .kind = record.kind});
}

static void add_listeners(struct arrival in, struct listeners_record record)
{
    struct cursor further = cursor_of(record.further);
    for (uint64_t id = record.id, registration = record.registration; !further.failed; id++) {
        add_event(in, (struct event_record){id, record.kind, record.label, record.start_us});
        add_edge(in, (struct edge_record){record.trigger, id, EDGE_TRIGGER});
        add_edge(in, (struct edge_record){registration, id, EDGE_REGISTRATION});
        registration = cursor_uleb(&further);
    }
}

static void add_send(struct arrival in, struct send_record record)
{
    uint32_t action = find_in(&in.context->actions, record.action);
    if (action != NO_INDEX)
        vec_push(&in.builder->sends, (struct link_end){record.link, action, in.index});
}

static void add_receive(struct arrival in, struct receive_record record)
{
    uint32_t place = find_in(&in.context->events, record.event);
    if (place != NO_INDEX && record.kind < EDGE_KINDS)
        vec_push(&in.builder->receives,
                 (struct link_end){record.link, place, in.index, record.kind});
}

static void add_note(struct arrival in, uint64_t event, struct note note)
{
    uint32_t place = find_in(&in.context->events, event);
    uint32_t *head =
        place == NO_INDEX ? &in.context->stray_notes : &in.context->events.items[place].notes_end;
    vec_push(&in.builder->notes, (struct pending_note){*head, note});
    *head = (uint32_t)in.builder->notes.count - 1;
}

static void add_mark(struct arrival in, struct mark_record record)
{
    add_note(in, record.event, (struct note){NOTE_MARK, name_of(in, record.name), 0, 1});
}

static void add_error(struct arrival in, struct error_record record)
{
    add_note(in, record.event,
             (struct note){NOTE_ERROR, name_of(in, record.message), saturated(record.stack), 1});
}

// The records of exports and imports have the same fields.
static void add_calls(struct arrival in, enum note_kind kind, struct export_calls_record record)
{
    add_note(in, record.event,
             (struct note){kind, name_of(in, record.name), saturated(record.module),
                           saturated(record.calls)});
}

static void add_ask(struct arrival in, struct request_record record)
{
    uint32_t action = find_in(&in.context->actions, record.action);
    if (action != NO_INDEX)
        vec_push(&in.builder->asks,
                 (struct url_use){name_of(in, record.url), in.index, action,
                                  MIN_OF(record.time_us, MAX_TIME_US), record.flags & DOUBTFUL_FLAG,
                                  record.flags & NO_ELEMENT_FLAG});
}

static void add_load(struct arrival in, struct loaded_record record)
{
    uint32_t place = find_in(&in.context->events, record.event);
    if (place != NO_INDEX)
        vec_push(&in.builder->loads, (struct url_use){name_of(in, record.url), in.index, place,
                                                      in.context->events.items[place].start_us});
}

static void add_transfer(struct graph_builder *builder, struct transfer_record record)
{
    struct names *names = &builder->graph->trace.names;
    bool is_redirect = record.redirected_from - 1 < builder->transfers.count;
    struct transfer transfer = {
        .request = {.start_us = MIN_OF(record.time_us, MAX_TIME_US),
                    .is_tab = record.flags & TAB_FLAG,
                    .is_redirect = is_redirect,
                    .action = NO_INDEX,
                    .parent = is_redirect ? (uint32_t)record.redirected_from - 1 : NO_INDEX},
        .host = record.host,
        .is_while_parsing = record.flags & PARSING_FLAG,
    };
    transfer.request.url = names_intern(names, record.url);
    transfer.request.type = names_intern(names, record.type);
    transfer.request.document = names_intern(names, record.document);
    transfer.referrer = names_intern(names, record.referrer);
    vec_push(&builder->transfers, transfer);
}

static void end_transfer(struct graph_builder *builder, struct transfer_end_record record)
{
    if (record.transfer - 1 >= builder->transfers.count)
        return;
    struct request *request = &builder->transfers.items[record.transfer - 1].request;
    request->duration_us = MIN_OF(record.duration_us, MAX_TIME_US);
    request->bytes = record.bytes;
    request->status = saturated(record.status);
    request->failure = names_intern(&builder->graph->trace.names, record.failure);
}

static bool add_collector_record(struct graph_builder *builder, uint64_t type,
                                 struct cursor *payload)
{
    switch (type) {
    case RECORD_TRANSFER:
        add_transfer(builder, transfer_record_read(payload));
        return true;
    case RECORD_TRANSFER_END:
        end_transfer(builder, transfer_end_record_read(payload));
        return true;
    case RECORD_HOST:
        vec_push(&builder->hosts, host_record_read(payload));
        return true;
    default:
        return false;
    }
}

static bool add_agent_record(struct arrival in, uint64_t type, struct cursor *payload)
{
    switch (type) {
    case RECORD_EVENT:
        add_event(in, event_record_read(payload));
        return true;
    case RECORD_EVENT_END:
        end_event(in, event_end_record_read(payload));
        return true;
    case RECORD_ACTION:
        add_action(in, action_record_read(payload));
        return true;
    case RECORD_EDGE:
        add_edge(in, edge_record_read(payload));
        return true;
    case RECORD_LISTENERS:
        add_listeners(in, listeners_record_read(payload));
        return true;
    case RECORD_SEND:
        add_send(in, send_record_read(payload));
        return true;
    case RECORD_RECEIVE:
        add_receive(in, receive_record_read(payload));
        return true;
    case RECORD_MARK:
        add_mark(in, mark_record_read(payload));
        return true;
    case RECORD_ERROR:
        add_error(in, error_record_read(payload));
        return true;
    case RECORD_REQUEST:
        add_ask(in, request_record_read(payload));
        return true;
    case RECORD_LOADED:
        add_load(in, loaded_record_read(payload));
        return true;
    case RECORD_EXPORT_CALLS:
    case RECORD_IMPORT_CALLS:
        add_calls(in, type == RECORD_EXPORT_CALLS ? NOTE_EXPORT : NOTE_IMPORT,
                  export_calls_record_read(payload));
        return true;
    default:
        return false;
    }
}

static void match_contexts(struct graph_builder *builder)
{
    while (builder->contexts.count < builder->graph->trace.contexts.count)
        vec_push(&builder->contexts, (struct pending_context){.stray_notes = NO_INDEX});
}

// All that it calls is inlined, so that its copy of the cursor can stay in registers.
__attribute__((flatten)) static bool visit(void *data, uint32_t context, struct record *record,
                                           struct error *error)
{
    struct graph_builder *builder = data;
    if (UNLIKELY(++builder->record_count > MAX_RECORDS))
        return fail(error, "it has more than four billion records");
    match_contexts(builder);
    struct cursor payload = record->payload;
    bool taken = context == NO_INDEX
                     ? add_collector_record(builder, record->type, &payload)
                     : add_agent_record(
                           (struct arrival){builder, &builder->contexts.items[context], context},
                           record->type, &payload);
    if (UNLIKELY(payload.failed))
        cursor_fail(&record->payload);
    return taken || !builder->others.visit ||
           builder->others.visit(builder->others.data, context, record, error);
}

struct record_visitor builder_visitor(struct graph_builder *builder)
{
    return (struct record_visitor){visit, builder};
}

// One send may have many receivers, as on a broadcast channel.
static void join_links(struct graph_builder *builder)
{
    struct map send_by_link = {0};
    for (uint32_t i = 0; i < builder->sends.count; i++)
        map_set(&send_by_link, builder->sends.items[i].link, i);
    for (size_t i = 0; i < builder->receives.count; i++) {
        struct link_end to = builder->receives.items[i];
        uint32_t send = map_get(&send_by_link, to.link);
        if (send == NO_INDEX)
            continue;
        struct link_end from = builder->sends.items[send];
        builder_add_edge(
            builder, &builder->contexts.items[to.context].events.items[to.index],
            (struct pending_edge){.action = from.index, .context = from.context, .kind = to.kind});
    }
    map_free(&send_by_link);
}

// Marks, errors and calls outlive the loss of their event, in one that stands in for it.
static void adopt_stray_notes(struct graph_builder *builder, uint32_t index)
{
    struct pending_context *context = &builder->contexts.items[index];
    if (context->stray_notes == NO_INDEX)
        return;
    struct names *names = &builder->graph->trace.names;
    struct event event = {
        .start_us = context->events.count ? vec_last(&context->events).start_us : 0,
        .context = index,
        .agent_id = NO_INDEX,
        .edges_end = NO_INDEX,
        .notes_end = context->stray_notes,
    };
    event.kind = names_intern(names, bytes_of("unknown"));
    event.label = names_intern(names, bytes_of("outside any recorded event"));
    vec_push(&context->events, event);
}

// A context that was never described has no origin, and is taken to begin with the trace.
static void settle_origins(struct graph_builder *builder)
{
    struct graph *graph = builder->graph;
    uint64_t origin = UINT64_MAX;
    for (size_t i = 0; i < graph->trace.contexts.count; i++) {
        uint64_t own = graph->trace.contexts.items[i].origin_us;
        if (own && own < origin)
            origin = own;
    }
    graph->origin_us = origin < MAX_TIME_US ? origin : 0;
    for (size_t i = 0; i < graph->trace.contexts.count; i++) {
        uint64_t *own = &graph->trace.contexts.items[i].origin_us;
        if (!*own || *own >= MAX_TIME_US)
            *own = graph->origin_us;
    }
}

void builder_finish(struct graph_builder *builder)
{
    match_contexts(builder);
    join_links(builder);
    for (uint32_t i = 0; i < builder->contexts.count; i++)
        adopt_stray_notes(builder, i);
    settle_origins(builder);
    tie_requests(builder);
    order_events(builder);
    place_requests(builder);
}

void builder_free(struct graph_builder *builder)
{
    for (size_t i = 0; i < builder->contexts.count; i++) {
        vec_free(&builder->contexts.items[i].events);
        vec_free(&builder->contexts.items[i].actions);
    }
    vec_free(&builder->contexts);
    vec_free(&builder->edges);
    vec_free(&builder->notes);
    vec_free(&builder->sends);
    vec_free(&builder->receives);
    vec_free(&builder->asks);
    vec_free(&builder->loads);
    vec_free(&builder->hosts);
    vec_free(&builder->transfers);
}
