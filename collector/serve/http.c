// Writes the headers of a reply, then its body a piece at a time.
#include "collector/serve/http.h"

#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"
#include "collector/serve/files.h"
#include "collector/serve/lookup.h"

enum { PIECE = 64 * 1024, LONGEST_RANGE_HEADER = 128, LONGEST_ACCEPT_HEADER = 512 };

// Browsers ask for HTML first only when they will show the reply as a document.
static bool is_navigation(struct lws *connection)
{
    char accepted[LONGEST_ACCEPT_HEADER];
    return lws_hdr_copy(connection, accepted, sizeof accepted, WSI_TOKEN_HTTP_ACCEPT) > 0 &&
           string_starts_with(accepted, "text/html");
}

static struct found_file find_body(const struct server *server, struct lws *connection,
                                   const char *path, struct http_reply *reply)
{
    struct found_file found = {-1, files_media_type(path)};
    for (size_t i = server->in_memory.count; i-- > 0;) {
        const struct served_bytes *served = &server->in_memory.items[i];
        if (string_equal(served->path, path)) {
            reply->memory = cursor_of(served->bytes).at;
            reply->end = served->bytes.size;
            return found;
        }
    }
    if (server->root)
        found = lookup_file(server->root, path, is_navigation(connection));
    struct stat status;
    reply->file = found.descriptor;
    reply->has_file = reply->file >= 0;
    if (reply->has_file && fstat(reply->file, &status) == 0)
        reply->end = (uint64_t)status.st_size;
    return found;
}

static void describe_body(struct buffer *head, struct lws *connection, struct http_reply *reply)
{
    char header[LONGEST_RANGE_HEADER];
    if (lws_hdr_copy(connection, header, sizeof header, WSI_TOKEN_HTTP_RANGE) <= 0)
        header[0] = '\0';
    uint64_t size = reply->end;
    struct range range = files_range(header, size);
    reply->at = range.start;
    reply->end = range.end;
    if (range.kind == RANGE_WHOLE)
        buffer_text(head, "200 OK\r\n");
    else if (range.kind == RANGE_UNSATISFIABLE)
        buffer_printf(head, "416 Range Not Satisfiable\r\ncontent-range: bytes */%" PRIu64 "\r\n",
                      size);
    else
        buffer_printf(head,
                      "206 Partial Content\r\n"
                      "content-range: bytes %" PRIu64 "-%" PRIu64 "/%" PRIu64 "\r\n",
                      range.start, range.end - 1, size);
}

// The path and query as the page wrote them. The caller frees them.
static char *target_of(struct lws *connection, const char *parsed_path)
{
    static const char name[] = TARGET_HEADER ":";
    char *target = memory_new(LONGEST_TARGET + 1, 1);
    if (lws_hdr_custom_copy(connection, target, LONGEST_TARGET + 1, name, sizeof name - 1) > 0)
        return target;
    free(target);
    struct buffer encoded = {0};
    percent_encode(&encoded, bytes_of(parsed_path));
    return buffer_take(&encoded);
}

// The browser drops the "/.", without which a path that starts with "//" would name another host.
static void redirect_to_folder(struct buffer *head, const char *target)
{
    size_t end = strcspn(target, "?");
    buffer_printf(head, "302 Found\r\nlocation: /.%.*s/%s\r\n", (int)end, target, target + end);
}

// Appends the status and the headers that depend on it.
static void choose_reply(struct buffer *head, const struct server *server, struct lws *connection,
                         const char *parsed_path, struct http_reply *reply)
{
    char *target = target_of(connection, parsed_path);
    struct buffer decoded = {0};
    percent_decode(&decoded, (struct bytes){(const uint8_t *)target, strcspn(target, "?")});
    const char *path = buffer_string(&decoded);
    struct found_file found = {-1};
    if (strlen(path) == decoded.size)
        found = find_body(server, connection, path, reply);

    if (!reply->has_file && !reply->memory) {
        buffer_text(head, "404 Not Found\r\n");
    } else if (found.is_folder && !string_ends_with(path, "/")) {
        http_end(reply);
        redirect_to_folder(head, target);
    } else if (found.encoding) {
        // A part of a compressed stream would be of no use, so a range gets the whole.
        buffer_printf(head, "200 OK\r\ncontent-type: %s\r\ncontent-encoding: %s\r\n", found.type,
                      found.encoding);
    } else {
        describe_body(head, connection, reply);
        buffer_printf(head, "content-type: %s\r\naccept-ranges: bytes\r\n", found.type);
    }
    buffer_free(&decoded);
    free(target);
}

static int go_on(struct lws *connection, struct http_reply *reply)
{
    if (reply->at < reply->end) {
        // A page may read a body as slowly as it likes.
        lws_set_timeout(connection, NO_PENDING_TIMEOUT, 0);
        lws_callback_on_writable(connection);
        return 0;
    }
    http_end(reply);
    return lws_http_transaction_completed(connection);
}

int http_begin(const struct server *server, struct lws *connection, const char *path,
               struct http_reply *reply)
{
    http_end(reply);
    bool is_get = lws_hdr_total_length(connection, WSI_TOKEN_GET_URI) > 0;
    bool is_allowed = is_get || lws_hdr_total_length(connection, WSI_TOKEN_HEAD_URI) > 0;
    struct buffer head = {0};
    buffer_printf(&head, "%*sHTTP/1.1 ", (int)LWS_PRE, "");
    if (is_allowed)
        choose_reply(&head, server, connection, path, reply);
    else
        buffer_text(&head, "405 Method Not Allowed\r\nallow: GET, HEAD\r\nconnection: close\r\n");
    if (reply->memory)
        buffer_text(&head, "access-control-allow-origin: *\r\n");
    if (server->isolate)
        buffer_text(&head, "cross-origin-opener-policy: same-origin\r\n"
                           "cross-origin-embedder-policy: require-corp\r\n");
    buffer_printf(&head,
                  "cross-origin-resource-policy: cross-origin\r\ncache-control: no-cache\r\n"
                  "content-length: %" PRIu64 "\r\n\r\n",
                  reply->end - reply->at);
    int written =
        lws_write(connection, head.data + LWS_PRE, head.size - LWS_PRE, LWS_WRITE_HTTP_HEADERS);
    buffer_free(&head);
    if (!is_get)
        http_end(reply);
    return written < 0 || !is_allowed ? -1 : go_on(connection, reply);
}

int http_continue(struct lws *connection, struct http_reply *reply)
{
    if (reply->at == reply->end)
        return 0;
    uint8_t space[LWS_PRE + PIECE];
    ssize_t size = (ssize_t)MIN_OF(reply->end - reply->at, PIECE);
    if (reply->has_file)
        size = pread(reply->file, space + LWS_PRE, (size_t)size, (off_t)reply->at);
    else
        memcpy(space + LWS_PRE, reply->memory + reply->at, (size_t)size);
    if (size <= 0)
        return -1;
    reply->at += (uint64_t)size;
    // What the socket does not take, libwebsockets keeps, and sends before it calls us again.
    enum lws_write_protocol kind = reply->at < reply->end ? LWS_WRITE_HTTP : LWS_WRITE_HTTP_FINAL;
    if (lws_write(connection, space + LWS_PRE, (size_t)size, kind) < 0)
        return -1;
    return go_on(connection, reply);
}

void http_end(struct http_reply *reply)
{
    if (reply->has_file)
        close(reply->file);
    *reply = (struct http_reply){0};
}
