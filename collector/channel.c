// The pipe and the WebSocket client behind a channel.
#include "collector/channel.h"

#include <errno.h>
#include <unistd.h>

#include "base/json_tree.h"
#include "base/url.h"

enum { READ_STEP = 256 * 1024, READS_A_TURN = 16, LONGEST_VERSION_REPLY = 64 * 1024 };

static struct channel *channel_of(struct lws *connection)
{
    const struct lws_protocols *protocol = connection ? lws_get_protocol(connection) : NULL;
    return protocol ? protocol->user : NULL;
}

static void mark_sent(struct channel *channel, size_t size)
{
    channel->sent += size;
    if (channel->sent == channel->outgoing.size)
        channel->sent = channel->outgoing.size = 0;
    else
        lws_callback_on_writable(channel->connection);
}

static void mark_closed(struct channel *channel)
{
    channel->closed = true;
    channel->connection = NULL;
}

// Delivers the messages that end in the last `fresh` bytes.
static void split_messages(struct channel *channel, size_t fresh)
{
    char *start = (char *)channel->incoming.data;
    char *end = start + channel->incoming.size;
    for (char *at = end - fresh; (at = memchr(at, '\0', (size_t)(end - at))); start = ++at)
        channel->receive(channel->data, start, (size_t)(at - start));
    buffer_drop(&channel->incoming, (size_t)(start - (char *)channel->incoming.data));
}

static bool read_pipe(struct channel *channel)
{
    for (int i = 0; i < READS_A_TURN; i++) {
        ssize_t size = read(lws_get_socket_fd(channel->connection),
                            buffer_room(&channel->incoming, READ_STEP), READ_STEP);
        if (size <= 0)
            return size < 0 && (errno == EAGAIN || errno == EINTR);
        channel->incoming.size += (size_t)size;
        split_messages(channel, (size_t)size);
    }
    return true;
}

// A write that fails for good shows as the end of input.
static void write_pipe(struct channel *channel)
{
    ssize_t size =
        write(lws_get_socket_fd(channel->connection), channel->outgoing.data + channel->sent,
              channel->outgoing.size - channel->sent);
    if (size >= 0 || errno == EAGAIN || errno == EINTR)
        mark_sent(channel, size > 0 ? (size_t)size : 0);
}

static int on_pipe(struct lws *connection, enum lws_callback_reasons reason, void *user, void *in,
                   size_t size)
{
    (void)user;
    (void)in;
    (void)size;
    struct channel *channel = channel_of(connection);
    if (reason == LWS_CALLBACK_RAW_RX_FILE)
        return read_pipe(channel) ? 0 : -1;
    if (reason == LWS_CALLBACK_RAW_WRITEABLE_FILE && channel->outgoing.size) {
        write_pipe(channel);
        // For a file, libwebsockets 4.1 forgets a request made in this callback. Repeat it outside.
        if (channel->outgoing.size)
            lws_set_timer_usecs(connection, 1);
    }
    if (reason == LWS_CALLBACK_TIMER)
        lws_callback_on_writable(connection);
    if (reason == LWS_CALLBACK_RAW_CLOSE_FILE)
        mark_closed(channel);
    return 0;
}

bool channel_open_pipe(struct channel *channel, struct reactor *reactor, int descriptor,
                       struct error *error)
{
    channel->protocols[0] = (struct lws_protocols){"devtools", on_pipe, .user = channel};
    struct lws_vhost *vhost = reactor_add(reactor, channel->protocols, false, error);
    if (!vhost) {
        close(descriptor);
        return false;
    }
    channel->connection = reactor_watch(vhost, descriptor, "devtools");
    return channel->connection || fail(error, "cannot watch the pipe to the browser");
}

// One message a callback. What the socket does not take, libwebsockets keeps and sends first.
static bool write_socket(struct channel *channel)
{
    if (!channel->outgoing.size)
        return true;
    const char *message = (const char *)channel->outgoing.data + channel->sent;
    size_t size = strlen(message);
    uint8_t *frame = memory_resize(NULL, LWS_PRE + size, 1);
    memcpy(frame + LWS_PRE, (const void *)message, size);
    bool ok = lws_write(channel->connection, frame + LWS_PRE, size, LWS_WRITE_TEXT) >= 0;
    free(frame);
    mark_sent(channel, size + 1);
    return ok;
}

static int read_http(struct lws *connection)
{
    char space[LWS_PRE + 4096];
    char *at = space + LWS_PRE;
    int size = (int)sizeof space - LWS_PRE;
    return lws_http_client_read(connection, &at, &size) < 0 ? -1 : 0;
}

static int on_socket(struct lws *connection, enum lws_callback_reasons reason, void *user, void *in,
                     size_t size)
{
    (void)user;
    struct channel *channel = channel_of(connection);
    switch (reason) {
    case LWS_CALLBACK_CLIENT_ESTABLISHED:
        channel->connection = connection;
        return 0;
    case LWS_CALLBACK_CLIENT_RECEIVE:
        buffer_append(&channel->incoming, in, size);
        if (lws_is_final_fragment(connection) && !lws_remaining_packet_payload(connection)) {
            buffer_byte(&channel->incoming, '\0');
            split_messages(channel, 1);
        }
        return 0;
    case LWS_CALLBACK_CLIENT_WRITEABLE:
        return write_socket(channel) ? 0 : -1;
    case LWS_CALLBACK_RECEIVE_CLIENT_HTTP:
        return read_http(connection);
    case LWS_CALLBACK_RECEIVE_CLIENT_HTTP_READ:
        buffer_append(&channel->incoming, in, size);
        return channel->incoming.size > LONGEST_VERSION_REPLY ? -1 : 0;
    case LWS_CALLBACK_COMPLETED_CLIENT_HTTP:
        return -1;
    case LWS_CALLBACK_CLIENT_CONNECTION_ERROR:
        error_set(&channel->failure, "%s", in ? (const char *)in : "the connection failed");
        mark_closed(channel);
        return 0;
    case LWS_CALLBACK_CLIENT_CLOSED:
    case LWS_CALLBACK_CLOSED_CLIENT_HTTP:
        mark_closed(channel);
        return 0;
    default:
        return 0;
    }
}

// Opens a ws:// address, or reads an http:// one to its end into channel->incoming.
static bool connect_to(struct channel *channel, struct reactor *reactor, struct lws_vhost *vhost,
                       const char *url, double deadline, struct error *error)
{
    struct lws_client_connect_info info = {
        .context = reactor->context, .vhost = vhost, .local_protocol_name = "devtools"};
    char *parts = string_copy(url);
    const char *scheme = "";
    const char *path = "";
    bool is_valid = lws_parse_uri(parts, &scheme, &info.address, &info.port, &path) == 0;
    bool is_http = string_equal(scheme, "http");
    char *host = string_format("%s:%d", is_valid ? info.address : "", info.port);
    char *request = string_format("/%s", is_http ? "json/version" : path + (*path == '/'));
    info.host = host;
    info.path = request;
    info.method = is_http ? "GET" : NULL;

    channel->closed = false;
    channel->failure.message[0] = '\0';
    if (!is_valid || (!is_http && !string_equal(scheme, "ws")))
        error_set(&channel->failure, "it is no port, and no http:// or ws:// address");
    else if (!lws_client_connect_via_info(&info) && !*channel->failure.message)
        error_set(&channel->failure, "the connection failed");
    while (!*channel->failure.message && !channel->connection && !channel->closed) {
        if (clock_now() > deadline || reactor_is_interrupted(reactor))
            error_set(&channel->failure, "it did not answer");
        else
            reactor_turn(reactor, deadline - clock_now());
    }
    free(request);
    free(host);
    free(parts);
    return !*channel->failure.message || fail(error, "%s", channel->failure.message);
}

// The caller frees it.
static char *first_address(struct channel *channel, const char *endpoint)
{
    static const char PAGES[] = "/devtools/page/";
    const char *page = string_starts_with(endpoint, "ws://") ? strstr(endpoint, PAGES) : NULL;
    if (page) {
        const char *id = page + strlen(PAGES);
        const char *host = endpoint + strlen("ws://");
        channel->page_id = memory_copy(id, strcspn(id, "/?#"));
        return string_format("http://%.*s", (int)strcspn(host, "/"), host);
    }
    bool is_port = strspn(endpoint, "0123456789") == strlen(endpoint);
    return string_format("%s%s%s", url_is_absolute(endpoint) ? "" : "http://",
                         is_port ? "127.0.0.1:" : "", endpoint);
}

bool channel_open_socket(struct channel *channel, struct reactor *reactor, const char *endpoint,
                         double seconds, struct error *error)
{
    channel->is_socket = true;
    channel->protocols[0] = (struct lws_protocols){"devtools", on_socket, 0, READ_STEP, 0, channel};
    struct lws_vhost *vhost = reactor_add(reactor, channel->protocols, false, error);
    char *url = first_address(channel, endpoint);
    double deadline = clock_now() + seconds;
    bool ok = vhost && connect_to(channel, reactor, vhost, url, deadline, error);
    if (ok && !channel->connection) {
        cJSON *version = cJSON_Parse(buffer_string(&channel->incoming));
        const char *address = json_string_at(version, "webSocketDebuggerUrl");
        channel->incoming.size = 0;
        ok = string_starts_with(address, "ws://")
                 ? connect_to(channel, reactor, vhost, address, deadline, error)
                 : fail(error, "what answers there is no DevTools endpoint");
        cJSON_Delete(version);
    }
    free(url);
    if (!ok) {
        error_prefix(error, "cannot attach to %s", endpoint);
        error_hint(error,
                   "Start the browser with --remote-debugging-port=9222 --user-data-dir=FOLDER, "
                   "and give that port. Chrome opens none on its default profile.");
    }
    return ok;
}

void channel_send(struct channel *channel, const char *message)
{
    if (!channel->connection)
        return;
    buffer_append(&channel->outgoing, message, strlen(message) + 1);
    if (channel->is_socket)
        lws_callback_on_writable(channel->connection);
    else
        write_pipe(channel);
}

void channel_free(struct channel *channel)
{
    buffer_free(&channel->incoming);
    buffer_free(&channel->outgoing);
    free(channel->page_id);
}
