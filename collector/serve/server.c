// Listens, turns away strangers, and reassembles agents' messages.
#include "collector/serve/server.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <strings.h>
#include <unistd.h>

#include "collector/serve/http.h"

enum { MAX_BATCH = 1 << 30, RECEIVE_BUFFER = 128 * 1024, LONGEST_HEADER = 300 };

struct client {
    struct http_reply reply;
    struct buffer batch;
};

static struct server *server_of(struct lws *connection)
{
    return lws_get_protocol(connection)->user;
}

static bool is_address(const char *host)
{
    struct in_addr address;
    return *host == '[' || inet_pton(AF_INET, host, &address) == 1;
}

// A name that is not ours means DNS rebinding: a foreign page, whose name now leads here.
static bool names_us(const struct server *server, struct lws *connection)
{
    char host[LONGEST_HEADER];
    if (lws_hdr_copy(connection, host, sizeof host, WSI_TOKEN_HOST) <= 0)
        return false;
    char *port = strrchr(host, ':');
    if (port && !strchr(port, ']'))
        *port = '\0';
    return strcasecmp(host, server->host) == 0 || strcasecmp(host, "localhost") == 0 ||
           string_equal(host, "127.0.0.1") || string_equal(host, "[::1]") ||
           (server->is_wildcard && is_address(host));
}

static bool starts_with_token(const struct server *server, const char *text)
{
    return strlen(text) >= TOKEN_LENGTH &&
           lws_timingsafe_bcmp(text, server->token, TOKEN_LENGTH) == 0;
}

// The path without its token, or NULL for a request that gets nothing.
static const char *admit(const struct server *server, struct lws *connection, const char *path)
{
    if (!names_us(server, connection))
        return NULL;
    if (*path == '/' && starts_with_token(server, path + 1))
        return path + 1 + TOKEN_LENGTH;
    char token[TOKEN_LENGTH + 1];
    bool has_header = lws_hdr_copy(connection, token, sizeof token, WSI_TOKEN_X_AUTH_TOKEN) > 0;
    return has_header && starts_with_token(server, token) ? path : NULL;
}

static bool admit_socket(const struct server *server, struct lws *connection)
{
    char path[LONGEST_HEADER];
    if (lws_hdr_copy(connection, path, sizeof path, WSI_TOKEN_GET_URI) <= 0)
        return false;
    const char *rest = admit(server, connection, path);
    return rest && !*rest;
}

// A message comes in fragments, and each fragment in pieces.
static int receive(struct lws *connection, struct client *client, const void *piece, size_t size)
{
    if (client->batch.size + size > MAX_BATCH)
        return -1;
    buffer_append(&client->batch, piece, size);
    if (lws_is_final_fragment(connection) && !lws_remaining_packet_payload(connection)) {
        intake_add(server_of(connection)->intake, buffer_bytes(&client->batch));
        buffer_free(&client->batch);
    }
    return 0;
}

static int send_flush(struct lws *connection)
{
    static const char message[] = "flush";
    uint8_t frame[LWS_PRE + sizeof message];
    memcpy(frame + LWS_PRE, message, sizeof message);
    return lws_write(connection, frame + LWS_PRE, strlen(message), LWS_WRITE_TEXT) < 0 ? -1 : 0;
}

static void forget_agent(struct server *server, const struct lws *connection)
{
    for (size_t i = 0; i < server->agents.count; i++) {
        if (server->agents.items[i] == connection)
            server->agents.items[i] = vec_pop(&server->agents);
    }
}

static int on_client(struct lws *connection, enum lws_callback_reasons reason, void *user, void *in,
                     size_t size)
{
    struct client *client = user;
    switch (reason) {
    case LWS_CALLBACK_HTTP: {
        const char *path = admit(server_of(connection), connection, in);
        return path ? http_begin(server_of(connection), connection, path, &client->reply) : -1;
    }
    case LWS_CALLBACK_HTTP_WRITEABLE:
        return client ? http_continue(connection, &client->reply) : 0;
    case LWS_CALLBACK_HTTP_DROP_PROTOCOL:
    case LWS_CALLBACK_CLOSED_HTTP:
        if (client)
            http_end(&client->reply);
        return 0;
    case LWS_CALLBACK_HTTP_CONFIRM_UPGRADE:
        return strcasecmp(in, "websocket") == 0 && admit_socket(server_of(connection), connection)
                   ? 0
                   : -1;
    case LWS_CALLBACK_ESTABLISHED:
        vec_push(&server_of(connection)->agents, connection);
        return 0;
    case LWS_CALLBACK_RECEIVE:
        return receive(connection, client, in, size);
    case LWS_CALLBACK_SERVER_WRITEABLE:
        return server_of(connection)->wants_flush ? send_flush(connection) : 0;
    case LWS_CALLBACK_CLOSED:
        forget_agent(server_of(connection), connection);
        buffer_free(&client->batch);
        return 0;
    default:
        return 0;
    }
}

static int on_listener(struct lws *listener, enum lws_callback_reasons reason, void *user, void *in,
                       size_t size)
{
    (void)user;
    (void)in;
    (void)size;
    if (reason != LWS_CALLBACK_RAW_RX_FILE)
        return 0;
    int socket = accept(lws_get_socket_fd(listener), NULL, NULL);
    if (socket >= 0) {
        setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
        lws_adopt_socket_vhost(server_of(listener)->vhost, socket);
    }
    return 0;
}

static int bind_to(struct server *server, const struct addrinfo *address)
{
    int listener = socket(address->ai_family, SOCK_STREAM, 0);
    if (listener < 0)
        return -1;
    setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    struct sockaddr_storage bound;
    socklen_t size = sizeof bound;
    if (bind(listener, address->ai_addr, address->ai_addrlen) != 0 ||
        listen(listener, SOMAXCONN) != 0 ||
        getsockname(listener, (struct sockaddr *)&bound, &size) != 0) {
        int cause = errno;
        close(listener);
        errno = cause;
        return -1;
    }
    server->port = ntohs(address->ai_family == AF_INET6 ? ((struct sockaddr_in6 *)&bound)->sin6_port
                                                        : ((struct sockaddr_in *)&bound)->sin_port);
    return listener;
}

// We listen ourselves, because libwebsockets does not say why a port cannot be had.
static int open_listener(struct server *server, const char *address, struct error *error)
{
    char *host = arena_string(&server->arena, address);
    const char *port = "0";
    char *colon = strrchr(host, ':');
    if (*host && strspn(host, "0123456789") == strlen(host)) {
        port = address;
        *host = '\0';
    } else if (colon && !strchr(colon, ']')) {
        *colon = '\0';
        port = colon + 1;
    }
    server->host = *host ? host : "127.0.0.1";
    server->is_wildcard = string_equal(host, "0.0.0.0") || string_equal(host, "[::]");
    const char *name = server->host + (*host == '[');
    name = arena_format(&server->arena, "%.*s", (int)strcspn(name, "]"), name);
    if (!*port || strspn(port, "0123456789") != strlen(port) || strtoul(port, NULL, 10) > 65535) {
        error_set(error, "cannot listen on %s: a port is a number up to 65535", address);
        return -1;
    }

    struct addrinfo *found;
    int status = getaddrinfo(name, port, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
    int listener = status == 0 ? bind_to(server, found) : -1;
    if (listener < 0) {
        error_set(error, "cannot listen on %s:%s: %s", server->host, port,
                  status ? gai_strerror(status) : strerror(errno));
        error_hint(error, "Choose another address with --listen; port 0 is any free one.");
    }
    if (status == 0)
        freeaddrinfo(found);
    return listener;
}

static bool make_token(struct server *server, struct reactor *reactor, struct error *error)
{
    uint8_t random[TOKEN_LENGTH / 2];
    if (lws_get_random(reactor->context, random, sizeof random) != sizeof random)
        return fail(error, "cannot read random bytes for this run's token");
    for (size_t i = 0; i < sizeof random; i++)
        snprintf(server->token + 2 * i, 3, "%02x", random[i]);
    return true;
}

bool server_start(struct server *server, struct reactor *reactor, const char *address,
                  struct error *error)
{
    server->protocols[0] = (struct lws_protocols){"server",       on_client, sizeof(struct client),
                                                  RECEIVE_BUFFER, 0,         server};
    server->protocols[1] = (struct lws_protocols){"listener", on_listener, .user = server};
    server->vhost = reactor_add(reactor, server->protocols, true, error);
    if (!server->vhost || !make_token(server, reactor, error))
        return false;
    int listener = open_listener(server, address, error);
    if (listener < 0)
        return false;
    const char *authority = arena_format(&server->arena, "%s:%u", server->host, server->port);
    server->origin = arena_format(&server->arena, "http://%s", authority);
    server->socket_url = arena_format(&server->arena, "ws://%s/%s", authority, server->token);
    return reactor_watch(server->vhost, listener, "listener") ||
           fail(error, "cannot watch the port %u", server->port);
}

void server_add_bytes(struct server *server, const char *name, struct bytes bytes)
{
    const char *path = arena_format(&server->arena, "/%s", name);
    vec_push(&server->in_memory, (struct served_bytes){path, bytes});
}

void server_ask_for_flush(struct server *server)
{
    server->wants_flush = true;
    for (size_t i = 0; i < server->agents.count; i++)
        lws_callback_on_writable(server->agents.items[i]);
}

void server_free(struct server *server)
{
    vec_free(&server->in_memory);
    vec_free(&server->agents);
    arena_free(&server->arena);
}
