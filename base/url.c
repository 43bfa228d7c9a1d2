// Splits and resolves URLs, and decodes data: URLs.
#include "base/url.h"

#include <ctype.h>
#include <strings.h>

#include "base/text.h"

static struct bytes take(const char **at, size_t size)
{
    struct bytes part = {(const uint8_t *)*at, size};
    *at += size;
    return part;
}

// A single letter is a Windows drive.
static size_t scheme_size(const char *url)
{
    size_t size = 0;
    while (isalnum((unsigned char)url[size]) || (url[size] && strchr("+-.", url[size])))
        size++;
    return size > 1 && url[size] == ':' ? size + 1 : 0;
}

struct url_parts url_split(const char *url)
{
    struct url_parts parts;
    parts.scheme = take(&url, scheme_size(url));
    parts.authority = take(&url, string_starts_with(url, "//") ? 2 + strcspn(url + 2, "/?#") : 0);
    parts.path = take(&url, strcspn(url, "?#"));
    parts.query = take(&url, strcspn(url, "#"));
    return parts;
}

static struct bytes after_last(struct bytes text, char separator)
{
    size_t start = text.size;
    while (start && text.data[start - 1] != (uint8_t)separator)
        start--;
    return (struct bytes){text.data + start, text.size - start};
}

// Takes back the last segment, unless there is none to take or it is itself "..".
static bool leave_folder(struct buffer *url, size_t root)
{
    if (url->size == root)
        return false;
    struct bytes folder = after_last((struct bytes){url->data + root, url->size - root - 1}, '/');
    if (bytes_are(folder, ".."))
        return false;
    url->size -= folder.size + 1;
    return true;
}

static void append_without_dots(struct buffer *url, const char *path)
{
    bool absolute = *path == '/';
    if (absolute)
        buffer_byte(url, (uint8_t)*path++);
    size_t root = url->size;
    while (*path) {
        struct bytes segment = take(&path, strcspn(path, "/"));
        bool is_folder = *path == '/';
        path += is_folder;
        if (bytes_are(segment, ".") ||
            (bytes_are(segment, "..") && (leave_folder(url, root) || absolute)))
            continue;
        buffer_append(url, segment.data, segment.size + is_folder);
    }
}

char *url_resolve(const char *base, const char *reference)
{
    if (url_has_scheme(reference, "data:"))
        return string_copy(reference);
    struct url_parts from = url_split(base);
    struct url_parts to = url_split(reference);
    struct buffer path = {0};
    if (!to.scheme.size && !to.authority.size) {
        to.authority = from.authority;
        if (!to.path.size)
            to.path = from.path;
        else if (to.path.data[0] != '/' && from.authority.size && !from.path.size)
            buffer_byte(&path, '/');
        else if (to.path.data[0] != '/')
            buffer_append(&path, from.path.data, from.path.size - after_last(from.path, '/').size);
    }
    buffer_append(&path, to.path.data, to.path.size);

    struct buffer url = {0};
    struct bytes scheme = to.scheme.size ? to.scheme : from.scheme;
    buffer_append(&url, scheme.data, scheme.size);
    // In webpack://@scope/name/ the mark is not that of a user.
    struct bytes host =
        bytes_start_with(to.authority, "//@") ? to.authority : after_last(to.authority, '@');
    buffer_text(&url, host.size < to.authority.size ? "//" : "");
    buffer_append(&url, host.data, host.size);
    append_without_dots(&url, buffer_string(&path));
    buffer_append(&url, to.query.data, to.query.size);
    buffer_free(&path);
    return buffer_take(&url);
}

bool url_has_scheme(const char *url, const char *scheme_and_colon)
{
    return strncasecmp(url, scheme_and_colon, strlen(scheme_and_colon)) == 0;
}

bool url_is_web(const char *url)
{
    return url_has_scheme(url, "http:") || url_has_scheme(url, "https:");
}

bool url_is_absolute(const char *text)
{
    struct url_parts parts = url_split(text);
    return parts.scheme.size > 0 && parts.authority.size > 0;
}

static struct bytes origin_of(const char *url)
{
    struct url_parts parts = url_split(url);
    size_t size = parts.authority.size ? parts.scheme.size + parts.authority.size : strlen(url);
    return take(&url, size);
}

bool url_same_origin(const char *a, const char *b)
{
    return bytes_equal(origin_of(a), origin_of(b));
}

struct bytes url_host(const char *url)
{
    const char *start = strstr(url, "://");
    if (!start || string_starts_with(url, "data:"))
        return bytes_of("");
    start += strlen("://");
    size_t size = *start == '[' ? strcspn(start, "]") : strcspn(start, ":/?#");
    return (struct bytes){(const uint8_t *)start, size + (start[size] == ']')};
}

struct bytes url_without_fragment(const char *url)
{
    return take(&url, strcspn(url, "#"));
}

struct bytes url_without_query(const char *url)
{
    return take(&url, strcspn(url, "?#"));
}

struct bytes url_file_name(const char *url)
{
    return after_last(after_last(url_split(url).path, '/'), '\\');
}

bool url_is_webpack(const char *url)
{
    return url_has_scheme(url, "webpack:") || url_has_scheme(url, "webpack-internal:");
}

static struct bytes without_segment(struct bytes path)
{
    const uint8_t *slash = memchr(path.data, '/', path.size);
    return slash ? (struct bytes){slash + 1, path.size - (size_t)(slash + 1 - path.data)} : path;
}

struct bytes url_source_path(const char *url)
{
    struct url_parts parts = url_split(url);
    struct bytes path = parts.path;
    if (!parts.authority.size || url_has_scheme(url, "file:"))
        return path;
    while (bytes_start_with(path, "/"))
        path = without_segment(path);
    bool is_webpack = url_is_webpack(url);
    if (is_webpack && bytes_start_with(parts.authority, "//@"))
        path = without_segment(path);
    // Next.js puts the layer of a module first, as in "(app-pages-browser)/".
    if (url_has_scheme(url, "webpack-internal:") && bytes_start_with(path, "("))
        path = without_segment(path);
    if (bytes_start_with(path, "[project]/") || bytes_start_with(path, "%5Bproject%5D/"))
        path = without_segment(path);
    while (is_webpack && bytes_start_with(path, "./"))
        path = without_segment(path);
    return path;
}

bool url_read_data(const char *url, struct buffer *body)
{
    static const char MARK[] = ";base64";
    const size_t mark_size = sizeof MARK - 1;
    const char *comma = strchr(url, ',');
    if (!comma)
        return false;
    if ((size_t)(comma - url) < mark_size || strncasecmp(comma - mark_size, MARK, mark_size) != 0) {
        percent_decode(body, bytes_of(comma + 1));
        return true;
    }
    struct buffer digits = {0};
    percent_decode(&digits, bytes_of(comma + 1));
    bool decoded = base64_decode(body, buffer_bytes(&digits));
    buffer_free(&digits);
    return decoded;
}

struct bytes url_in_packages(const char *url)
{
    static const char PACKAGES[] = "node_modules/";
    struct bytes path = url_split(url).path;
    const char *end = (const char *)path.data + path.size;
    const char *start = end;
    for (const char *at = (const char *)path.data; (at = strstr(at, PACKAGES)) && at < end;)
        start = at += strlen(PACKAGES);
    return (struct bytes){(const uint8_t *)start, (size_t)(end - start)};
}

// The URL of a comment that starts here and ends its line, which tells it from one in a string.
static struct bytes link_at(struct bytes rest)
{
    static const char KEY[] = "sourceMappingURL=";
    struct cursor cursor = cursor_of(rest);
    struct bytes opener = cursor_bytes(&cursor, 2);
    uint8_t mark = cursor_byte(&cursor);
    bool block = bytes_are(opener, "/*");
    if ((!block && !bytes_are(opener, "//")) || (mark != '#' && mark != '@'))
        return (struct bytes){0};
    while (isblank(cursor_peek(&cursor)))
        cursor_byte(&cursor);
    if (!bytes_are(cursor_bytes(&cursor, sizeof KEY - 1), KEY))
        return (struct bytes){0};

    struct bytes url = {cursor.at, 0};
    // In a trace, asterisks stand for a credential.
    const char *stops = block ? "\"'`*" : "\"'`";
    for (; cursor_peek(&cursor) > ' ' && !strchr(stops, cursor_peek(&cursor)); url.size++)
        cursor_byte(&cursor);
    while (isblank(cursor_peek(&cursor)))
        cursor_byte(&cursor);
    int next = cursor_peek(&cursor);
    bool ends = block ? next == '*' : next < 0 || next == '\n' || next == '\r';
    return ends ? url : (struct bytes){0};
}

struct bytes source_map_link(struct bytes script)
{
    // Each try reads on to the end of a URL, so only the last few comments get one.
    unsigned tries = 64;
    for (size_t at = script.size; at-- > 2 && tries;) {
        if ((script.data[at] != '#' && script.data[at] != '@') || script.data[at - 2] != '/')
            continue;
        tries--;
        struct bytes url = link_at((struct bytes){script.data + at - 2, script.size - at + 2});
        if (url.size)
            return url;
    }
    return (struct bytes){0};
}
