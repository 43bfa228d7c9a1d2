// Turns the URL of a frame into a path in a repository.
#include "viz/leak/files.h"

#include <ctype.h>

#include "base/text.h"
#include "base/url.h"
#include "symbols/place.h"

static void append_encoded(struct buffer *uri, struct bytes path)
{
    for (size_t i = 0; i < path.size; i++) {
        uint8_t byte = path.data[i] == '\\' ? '/' : path.data[i];
        if (isalnum(byte) || (byte && strchr("/-._~@+", byte)))
            buffer_byte(uri, byte);
        else
            buffer_printf(uri, "%%%02X", byte);
    }
}

static void append_root(struct buffer *uri, const char *root)
{
    buffer_text(uri, *root == '/' ? "file://" : "");
    append_encoded(uri, bytes_of(root));
    if (*root && !string_ends_with(root, "/"))
        buffer_byte(uri, '/');
}

char *repository_uri(const struct frame *frame, const char *source_root)
{
    struct url_parts parts = url_split(frame->url);
    if (!frame->line || !parts.path.size || url_has_scheme(frame->url, "data:") ||
        url_has_scheme(frame->url, "blob:") || string_ends_with(frame->url, COMPILED_MARK))
        return NULL;

    struct buffer path = {0};
    percent_decode(&path, url_source_path(frame->url));
    if (!path.size || path.data[path.size - 1] == '/')
        buffer_text(&path, "index.html");

    struct buffer uri = {0};
    if (path.size && path.data[0] == '/')
        buffer_text(&uri, "file://");
    else if (source_root)
        append_root(&uri, source_root);
    append_encoded(&uri, buffer_bytes(&path));
    char *normal = url_resolve("", buffer_string(&uri));
    buffer_free(&path);
    buffer_free(&uri);
    return normal;
}
