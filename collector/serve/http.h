// Answers one HTTP request for the server.
#pragma once

#include "collector/serve/server.h"

// A reply in progress. Zeroed, it is none.
struct http_reply {
    bool has_file;
    int file;
    const uint8_t *memory;
    uint64_t at;
    uint64_t end;
};

// These two give what a libwebsockets callback returns: not 0 to close the connection.
int http_begin(const struct server *server, struct lws *connection, const char *path,
               struct http_reply *reply);
int http_continue(struct lws *connection, struct http_reply *reply);

void http_end(struct http_reply *reply);
