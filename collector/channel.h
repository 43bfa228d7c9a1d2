// Carries DevTools messages: over a pipe to a browser that we started, or over a WebSocket to one
// that was running.
#pragma once

#include "base/buffer.h"
#include "collector/reactor.h"

// A zeroed channel, with `receive` and `data` set, is ready to open. It must stay where it is until
// the reactor stops; then its owner calls channel_free.
struct channel {
    // `message` has a NUL after it, and may be changed.
    void (*receive)(void *data, char *message, size_t size);
    void *data;

    bool closed;
    struct lws *connection;
    bool is_socket;
    struct lws_protocols protocols[2];
    struct buffer incoming;
    struct buffer outgoing; // each message ends with a NUL
    size_t sent;            // of `outgoing`
    struct error failure;
    char *page_id; // if the endpoint was the address of one page; else NULL
};

// Takes over the descriptor.
bool channel_open_pipe(struct channel *channel, struct reactor *reactor, int descriptor,
                       struct error *error) MUST_CHECK;

// `endpoint` is a port, HOST:PORT, or an http:// or ws:// address. It always leads to the browser,
// since a page's own socket reaches no other target. Waits up to `seconds`.
bool channel_open_socket(struct channel *channel, struct reactor *reactor, const char *endpoint,
                         double seconds, struct error *error) MUST_CHECK;

// Queues a message, and never blocks.
void channel_send(struct channel *channel, const char *message);

void channel_free(struct channel *channel);
