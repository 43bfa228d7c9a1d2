// Maps URL paths to files, media types and byte ranges.
#include "collector/serve/files.h"

#include <ctype.h>
#include <fcntl.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/buffer.h"

static const struct {
    const char *extension;
    const char *type;
} MEDIA_TYPES[] = {
    {".avif", "image/avif"},     {".cjs", "text/javascript"},   {".css", "text/css"},
    {".gif", "image/gif"},       {".htm", "text/html"},         {".html", "text/html"},
    {".ico", "image/x-icon"},    {".jpeg", "image/jpeg"},       {".jpg", "image/jpeg"},
    {".js", "text/javascript"},  {".json", "application/json"}, {".map", "application/json"},
    {".mjs", "text/javascript"}, {".mp3", "audio/mpeg"},        {".mp4", "video/mp4"},
    {".ogg", "audio/ogg"},       {".otf", "font/otf"},          {".pdf", "application/pdf"},
    {".png", "image/png"},       {".svg", "image/svg+xml"},     {".ttf", "font/ttf"},
    {".txt", "text/plain"},      {".vtt", "text/vtt"},          {".wasm", "application/wasm"},
    {".wav", "audio/wav"},       {".webm", "video/webm"},       {".webp", "image/webp"},
    {".woff", "font/woff"},      {".woff2", "font/woff2"},      {".xhtml", "application/xhtml+xml"},
    {".xml", "application/xml"},
};

const char *files_media_type(const char *path)
{
    const char *extension = strrchr(path, '.');
    for (size_t i = 0; extension && i < LENGTH_OF(MEDIA_TYPES); i++) {
        if (strcasecmp(extension, MEDIA_TYPES[i].extension) == 0)
            return MEDIA_TYPES[i].type;
    }
    return "application/octet-stream";
}

// `below` is what follows the root in a canonical path.
static bool is_public(const char *below)
{
    // pnpm keeps every package under node_modules/.pnpm, and links to it.
    static const char store[] = "/node_modules/.pnpm/";
    const char *packages = strstr(below, store);
    const char *dot = strstr(below, "/.");
    if (packages && dot == packages + strlen("/node_modules"))
        dot = strstr(dot + 1, "/.");
    return !dot && (*below == '/' || !*below);
}

static int open_below(const char *root, const char *path, const char *suffix, struct stat *status)
{
    size_t root_size = string_equal(root, "/") ? 0 : strlen(root);
    char *joined = string_format("%s%s%s", root, path, suffix);
    char *real = realpath(joined, NULL);
    bool is_inside = real && strncmp(real, root, root_size) == 0 && is_public(real + root_size);
    // Without O_NONBLOCK, opening a named pipe would hang us.
    int descriptor = is_inside ? open(real, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOFOLLOW) : -1;
    if (descriptor >= 0 && fstat(descriptor, status) != 0)
        *status = (struct stat){0};
    free(real);
    free(joined);
    return descriptor;
}

int files_open(const char *root, const char *path, bool *is_folder)
{
    *is_folder = false;
    if (*path != '/' || strstr(path, "/."))
        return -1;
    struct stat status;
    int descriptor = open_below(root, path, "", &status);
    if (descriptor >= 0 && S_ISDIR(status.st_mode)) {
        *is_folder = true;
        close(descriptor);
        descriptor = open_below(root, path, "/index.html", &status);
    }
    if (descriptor >= 0 && !S_ISREG(status.st_mode)) {
        close(descriptor);
        return -1;
    }
    return descriptor;
}

static bool take_number(const char **text, uint64_t *number)
{
    if (!isdigit((unsigned char)**text))
        return false;
    char *end;
    *number = strtoull(*text, &end, 10);
    *text = end;
    return true;
}

struct range files_range(const char *header, uint64_t size)
{
    struct range whole = {RANGE_WHOLE, 0, size};
    if (!string_starts_with(header, "bytes="))
        return whole;
    const char *at = header + strlen("bytes=");
    uint64_t first = 0;
    uint64_t last = UINT64_MAX;
    bool has_first = take_number(&at, &first);
    if (*at++ != '-')
        return whole;
    bool has_last = take_number(&at, &last);
    if (*at || (!has_first && !has_last) || first > last)
        return whole;

    struct range range = {RANGE_PART, first, last < size ? last + 1 : size};
    if (!has_first)
        range = (struct range){RANGE_PART, size - MIN_OF(last, size), size};
    return range.start < range.end ? range : (struct range){RANGE_UNSATISFIABLE};
}
