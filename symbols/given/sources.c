// Matches a path from the machine that built the app with the given files, from its end.
#include "symbols/given/sources.h"

#include <sys/stat.h>

#include "base/text.h"
#include "base/url.h"
#include "symbols/place.h"

static bool ends_in_path(const char *path, const char *end)
{
    size_t before = strlen(path) - strlen(end);
    return string_ends_with(path, end) && (before == 0 || path[before - 1] == '/');
}

// 0 for no match.
static size_t score_of(const struct given_file *file, const char *path)
{
    if (string_equal(file->real_path, path))
        return SIZE_MAX;
    if (!ends_in_path(path, file->inner))
        return *path != '/' && ends_in_path(file->real_path, path) ? 2 * strlen(path) : 0;
    // The folders above the one that was named tell apart files of one name.
    size_t shared = 0;
    for (size_t left = strlen(path), right = strlen(file->real_path);
         left && right && path[--left] == file->real_path[--right];)
        shared++;
    return 2 * shared + 1;
}

static void append_path(struct buffer *path, const char *url)
{
    struct url_parts parts = url_split(url);
    if (parts.scheme.size)
        percent_decode(path, url_source_path(url));
    else
        buffer_text(path, url);
    for (size_t i = 0; i < path->size; i++)
        path->data[i] = path->data[i] == '\\' ? '/' : path->data[i];
    while (bytes_start_with(buffer_bytes(path), "../"))
        buffer_drop(path, strlen("../"));
}

static const struct given_file *open_trusted(struct given_files *given, const char *path)
{
    struct stat status;
    if (*path != '/' || stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return NULL;
    const char *kept = arena_string(&given->arena, path);
    struct given_file file = {GIVEN_SOURCE, kept, kept, kept, .modified = status.st_mtime};
    return arena_copy(&given->arena, &file, 1, sizeof file);
}

const struct given_file *given_find_source(struct given_files *given, const char *url,
                                           bool is_trusted, struct trace *trace)
{
    struct buffer wanted = {0};
    append_path(&wanted, url);
    const char *path = buffer_string(&wanted);
    const struct given_file *best = NULL;
    const struct given_file *rival = NULL;
    size_t best_score = 0;
    for (size_t i = 0; i < given->files.count; i++) {
        const struct given_file *file = &given->files.items[i];
        size_t score = file->kind == GIVEN_SOURCE ? score_of(file, path) : 0;
        if (score > best_score) {
            best = file;
            best_score = score;
            rival = NULL;
        } else if (best && score == best_score && !string_equal(file->real_path, best->real_path)) {
            rival = file;
        }
    }
    if (rival) {
        char *reason = string_format("%s fits its path as well", rival->path);
        given_refuse(given, best, short_url(url).text, reason, trace);
        free(reason);
        best = NULL;
    } else if (best) {
        given_use(given, best);
    } else if (is_trusted) {
        best = open_trusted(given, path);
    }
    buffer_free(&wanted);
    return best;
}
