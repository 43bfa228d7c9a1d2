// Our HTTP and WebSocket server: it takes agents' batches, and serves a folder and files in memory.
//
// A request must name this server in its Host header, and carry the run's token: in the header
// X-Auth-Token, or as the first part of its path. Any other connection is closed with no reply.
#pragma once

#include "base/arena.h"
#include "base/vec.h"
#include "collector/intake.h"
#include "collector/reactor.h"

enum { TOKEN_LENGTH = 32, LONGEST_TARGET = 16 << 10 };

// libwebsockets misreads or refuses many legal URLs: those with "&", ";" or "+" in the path, say,
// or with a bare "%" in the query. So a request may give its true path and query in this header.
#define TARGET_HEADER "x-wcause-target"

struct served_bytes {
    const char *path;
    struct bytes bytes;
};

// Zeroed, with `intake` set, it is ready to start. It must stay where it is until the reactor
// stops; then its owner calls server_free.
struct server {
    struct intake *intake;
    bool isolate;     // send COOP and COEP
    const char *root; // the canonical folder to serve, or NULL
    VEC(struct served_bytes) in_memory;

    char token[TOKEN_LENGTH + 1];
    const char *host; // as a URL has it
    unsigned port;
    bool is_wildcard; // listens on every address
    const char *origin;
    const char *socket_url;
    VEC(struct lws *) agents; // the open WebSockets
    bool wants_flush;

    struct arena arena;
    struct lws_protocols protocols[3];
    struct lws_vhost *vhost;
};

// `address` is HOST:PORT, HOST or PORT. The defaults are 127.0.0.1 and a free port.
bool server_start(struct server *server, struct reactor *reactor, const char *address,
                  struct error *error) MUST_CHECK;

// Serves `bytes`, which must outlive the server, at /NAME. A later call replaces them.
void server_add_bytes(struct server *server, const char *name, struct bytes bytes);

// Sends the text "flush" to every agent, which sends what it holds and closes its socket.
void server_ask_for_flush(struct server *server);

void server_free(struct server *server);
