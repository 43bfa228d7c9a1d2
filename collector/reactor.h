// The event loop, which libwebsockets runs, and Ctrl-C. A process has one at a time.
#pragma once

#include <libwebsockets.h>

#include "base/error.h"

struct reactor {
    struct lws_context *context;
    lws_sorted_usec_list_t alarm;
    int interrupts_seen;
};

// From here to reactor_stop, SIGINT, SIGTERM and SIGHUP only mark the reactor as interrupted.
bool reactor_start(struct reactor *reactor, struct error *error) MUST_CHECK;

// A set of connections served by `protocols`, which must outlive the reactor.
struct lws_vhost *reactor_add(struct reactor *reactor, const struct lws_protocols *protocols,
                              bool is_server, struct error *error) MUST_CHECK;

// Watches a descriptor for `protocol`, which gets the RAW_*_FILE callbacks. The reactor closes it.
struct lws *reactor_watch(struct lws_vhost *vhost, int descriptor, const char *protocol);

// Handles what is ready, waiting for that no longer than `seconds`.
void reactor_turn(struct reactor *reactor, double seconds);

bool reactor_is_interrupted(const struct reactor *reactor);

// Forgets the interrupts so far, so that we can end in good order unless another comes.
void reactor_acknowledge(struct reactor *reactor);

// Closes every connection. Does nothing to a zeroed reactor.
void reactor_stop(struct reactor *reactor);

// Seconds on a clock that never jumps.
double clock_now(void);
