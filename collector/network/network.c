// Follows the events of the DevTools Network domain.
//
// The request for a frame or a worker begins in one target and ends in another, so requests are
// kept by their id alone, which is unique in the browser.
#include "collector/network/network.h"

#include <time.h>

#include "base/credentials.h"
#include "base/hash.h"
#include "base/url.h"

enum { TAB_FLAG = 1, PARSING_FLAG = 2, NOT_MODIFIED = 304, FIRST_ERROR_STATUS = 400 };

struct open_request {
    uint64_t key;
    double started; // in seconds, on the browser's monotonic clock
    struct transfer_end_record end;
    bool is_tab;

    // Of the script that a worker starts with, Chromium counts only the headers.
    const struct target *target; // that it began in; NULL if that was not seen
    uint64_t header_size;
    uint64_t body_size;
    bool counts_body;
    bool is_unmodified;
};

struct network {
    struct session *session;
    char *own_url;
    struct buffer records;
    uint64_t transfer_count;
    VEC(struct open_request) open;
    struct map open_by_key;
    VEC(const struct realm *) unnamed; // whose contexts have no key yet
    size_t realm_count;
};

// One DevTools event.
struct news {
    const struct target *target;
    const cJSON *parameters;
    uint64_t key;
    struct open_request *request; // NULL if it is not one that is followed
};

static uint64_t whole(double number)
{
    return number > 0 && number < 0x1p63 ? (uint64_t)number : 0;
}

// What a data: or blob: URL names is already in the page.
static bool is_remote(const char *url)
{
    return string_starts_with(url, "http") || string_starts_with(url, "ws");
}

static void append_url(struct buffer *text, const char *url)
{
    if (string_starts_with(url, "data:"))
        url = "data:";
    char *clean = url_without_credentials(url);
    buffer_append(text, clean, url_without_fragment(clean).size);
    free(clean);
}

static uint64_t host_of(const struct target *target, const char *frame_id)
{
    bool has_frames = !string_ends_with(target->type, "worker") && frame_id && *frame_id;
    return hash_bytes(bytes_of(has_frames ? frame_id : target->id));
}

static void write_hosts(struct network *network)
{
    for (struct realm *realm; (realm = session_realm(network->session, network->realm_count));) {
        vec_push(&network->unnamed, realm);
        network->realm_count++;
    }
    for (size_t i = network->unnamed.count; i-- > 0;) {
        const struct realm *realm = network->unnamed.items[i];
        if (!realm->key)
            continue;
        host_record_write(
            &network->records,
            (struct host_record){realm->key, host_of(realm->target, realm->frame_id)});
        network->unnamed.items[i] = vec_pop(&network->unnamed);
    }
}

static void send_records(struct network *network)
{
    if (network->records.size)
        session_write(network->session, buffer_bytes(&network->records));
    network->records.size = 0;
}

static void begin(struct network *network, struct news news, const char *url,
                  struct transfer_record record)
{
    const cJSON *initiator = json_at(news.parameters, "initiator");
    struct buffer address = {0};
    struct buffer document = {0};
    struct buffer referrer = {0};
    append_url(&address, url);
    // A preflight gives its own URL as its document, and as its referrer.
    if (!bytes_are(record.type, "Preflight"))
        append_url(&document, json_string_at(news.parameters, "documentURL"));
    if (!json_at(initiator, "stack") && !string_equal(json_string_at(initiator, "type"), "other"))
        append_url(&referrer, json_string_at(initiator, "url"));
    if (string_equal(json_string_at(initiator, "type"), "parser") &&
        bytes_equal(buffer_bytes(&referrer), buffer_bytes(&document)))
        record.flags |= PARSING_FLAG;
    record.url = buffer_bytes(&address);
    record.document = buffer_bytes(&document);
    record.referrer = buffer_bytes(&referrer);
    record.host = host_of(news.target, json_string_at(news.parameters, "frameId"));
    write_hosts(network);
    transfer_record_write(&network->records, record);
    buffer_free(&address);
    buffer_free(&document);
    buffer_free(&referrer);

    map_set(&network->open_by_key, news.key, (uint32_t)network->open.count);
    vec_push(&network->open, (struct open_request){news.key,
                                                   json_number_at(news.parameters, "timestamp"),
                                                   {.transfer = ++network->transfer_count},
                                                   record.flags & TAB_FLAG,
                                                   news.target});
}

static void end(struct network *network, struct open_request *request)
{
    transfer_end_record_write(&network->records, request->end);
    uint32_t index = map_remove(&network->open_by_key, request->key);
    *request = vec_pop(&network->open);
    if (index < network->open.count)
        map_set(&network->open_by_key, request->key, index);
}

static void take_response(struct open_request *request, const cJSON *response)
{
    request->end.status = whole(json_number_at(response, "status"));
    request->end.bytes = whole(json_number_at(response, "encodedDataLength"));
}

static void on_request(struct network *network, struct news news)
{
    const char *url = json_string_at(news.parameters, "request.url");
    const char *type = json_string_at(news.parameters, "type");
    if (string_equal(json_string_at(news.parameters, "initiator.type"), "preflight"))
        type = "Preflight";
    const cJSON *redirect = json_at(news.parameters, "redirectResponse");
    struct transfer_record record = {
        .type = bytes_of(*type ? type : "Other"),
        .time_us = whole(json_number_at(news.parameters, "wallTime") * 1e6),
    };
    if (news.request && !redirect)
        return;
    if (news.request) {
        record.redirected_from = news.request->end.transfer;
        take_response(news.request, redirect);
        end(network, news.request);
    }
    if (string_equal(type, "Document") && string_equal(news.target->type, "page") &&
        string_equal(json_string_at(news.parameters, "frameId"), news.target->id))
        record.flags = TAB_FLAG;
    if (is_remote(url))
        begin(network, news, url, record);
}

// The event has no time of its own, and comes as soon as the socket is made.
static void on_socket(struct network *network, struct news news)
{
    const char *url = json_string_at(news.parameters, "url");
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    struct transfer_record record = {
        .type = bytes_of("WebSocket"),
        .time_us = (uint64_t)now.tv_sec * 1000000 + (uint64_t)now.tv_nsec / 1000,
    };
    if (!news.request && !string_starts_with(url, network->own_url))
        begin(network, news, url, record);
}

// The script of a service worker is the one request whose beginning is not always told.
static struct open_request *begin_late(struct network *network, struct news news)
{
    const char *url = json_string_at(news.parameters, "response.url");
    if (!string_equal(news.target->type, "service_worker") || !is_remote(url))
        return NULL;
    double time_ms = json_number_at(news.parameters, "response.responseTime");
    begin(network, news, url,
          (struct transfer_record){.type = bytes_of("Script"), .time_us = whole(time_ms * 1e3)});
    vec_last(&network->open).target = NULL;
    return &vec_last(&network->open);
}

static const char *header_of(const cJSON *response, const char *name)
{
    return cJSON_GetStringValue(cJSON_GetObjectItem(json_at(response, "headers"), name));
}

static void on_response(struct network *network, struct news news)
{
    const cJSON *response = json_at(news.parameters, "response");
    struct open_request *request = news.request ? news.request : begin_late(network, news);
    if (!request)
        return;
    take_response(request, response);
    if (request->is_tab && request->end.status >= FIRST_ERROR_STATUS) {
        session_warn(network->session, "%s answered with status %u",
                     json_string_at(response, "url"), (unsigned)request->end.status);
    }

    bool is_own_script = request->target != news.target ||
                         string_equal(json_string_at(response, "url"), news.target->url);
    bool starts_worker = is_own_script && string_ends_with(news.target->type, "worker");
    if (!starts_worker || !request->end.bytes)
        return;
    request->header_size = request->end.bytes;
    const char *length = header_of(response, "content-length");
    if (length)
        request->body_size = strtoull(length, NULL, 10);
    request->counts_body = !length && !header_of(response, "content-encoding");
}

static void on_raw_response(struct network *network, struct news news)
{
    (void)network;
    news.request->is_unmodified = json_number_at(news.parameters, "statusCode") == NOT_MODIFIED;
}

static void on_data(struct network *network, struct news news)
{
    (void)network;
    news.request->end.bytes += whole(json_number_at(news.parameters, "encodedDataLength"));
    if (news.request->counts_body)
        news.request->body_size += whole(json_number_at(news.parameters, "dataLength"));
}

static void on_message(struct network *network, struct news news)
{
    enum { TEXT_OPCODE = 1 };
    (void)network;
    const char *payload = json_string_at(news.parameters, "response.payloadData");
    bool is_text = json_number_at(news.parameters, "response.opcode") == TEXT_OPCODE;
    news.request->end.bytes += is_text ? strlen(payload) : strcspn(payload, "=") * 3 / 4;
}

static void on_end(struct network *network, struct news news)
{
    uint64_t total = whole(json_number_at(news.parameters, "encodedDataLength"));
    if (total)
        news.request->end.bytes = total;
    if (news.request->end.bytes == news.request->header_size && !news.request->is_unmodified)
        news.request->end.bytes += news.request->body_size;
    const char *failure = json_string_at(news.parameters, "errorText");
    news.request->end.failure =
        bytes_of(*failure ? failure : json_string_at(news.parameters, "blockedReason"));
    end(network, news.request);
}

static const struct {
    const char *method;
    void (*handle)(struct network *network, struct news news);
    bool begins;
} HANDLERS[] = {
    {"Network.dataReceived", on_data},
    {"Network.requestWillBeSent", on_request, true},
    {"Network.responseReceived", on_response, true},
    {"Network.responseReceivedExtraInfo", on_raw_response},
    {"Network.loadingFinished", on_end},
    {"Network.loadingFailed", on_end},
    {"Network.webSocketCreated", on_socket, true},
    {"Network.webSocketHandshakeResponseReceived", on_response},
    {"Network.webSocketFrameReceived", on_message},
    {"Network.webSocketClosed", on_end},
};

static void on_event(void *data, struct target *target, const char *method, const cJSON *parameters)
{
    struct network *network = data;
    struct news news = {target, parameters,
                        hash_bytes(bytes_of(json_string_at(parameters, "requestId")))};
    uint32_t index = map_get(&network->open_by_key, news.key);
    double now = json_number_at(parameters, "timestamp");
    if (index != NO_INDEX) {
        news.request = &network->open.items[index];
        if (!news.request->started)
            news.request->started = now;
        if (now)
            news.request->end.duration_us = whole((now - news.request->started) * 1e6);
    }
    for (size_t i = 0; target && i < LENGTH_OF(HANDLERS); i++) {
        if (string_equal(method, HANDLERS[i].method) && (news.request || HANDLERS[i].begins))
            HANDLERS[i].handle(network, news);
    }
    send_records(network);
}

struct network *network_new(struct session *session, const char *own_url)
{
    struct network *network = memory_new(1, sizeof *network);
    network->session = session;
    network->own_url = string_copy(own_url);
    session_listen(session, "Network.", on_event, network);
    return network;
}

// The browser is to keep no bodies for us, and to send none that a page uploads.
void network_watch(struct network *network, const struct target *target)
{
    session_post(
        network->session, target, "Network.enable",
        json_object("i:maxTotalBufferSize i:maxResourceBufferSize i:maxPostDataSize", 0, 0, 1));
}

void network_finish(struct network *network)
{
    while (network->open.count)
        end(network, &vec_last(&network->open));
    write_hosts(network);
    send_records(network);
}

void network_free(struct network *network)
{
    if (!network)
        return;
    session_stop_listening(network->session, on_event, network);
    free(network->own_url);
    buffer_free(&network->records);
    vec_free(&network->open);
    map_free(&network->open_by_key);
    vec_free(&network->unnamed);
    free(network);
}
