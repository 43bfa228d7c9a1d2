// Finds compressed builds, and the page behind an app's route.
#include "collector/serve/lookup.h"

#include <stdlib.h>
#include <unistd.h>

#include "base/buffer.h"
#include "base/compressed.h"
#include "collector/serve/files.h"

static const struct {
    const char *suffix;
    const char *name;
} ENCODINGS[] = {{".br", "br"}, {".gz", "gzip"}};

// A build's own parts, as Unity and others name them, are for the browser to unpack. Any other
// file, such as a .tar.gz or a .json.gz, is one that the app expects to unpack itself.
static bool is_part_of_build(const char *plain)
{
    static const char *const endings[] = {".wasm", ".js",  ".mjs",  ".data",
                                          ".mem",  ".css", ".html", ".symbols.json"};
    for (size_t i = 0; i < LENGTH_OF(endings); i++)
        if (string_ends_with(plain, endings[i]))
            return true;
    return false;
}

// Some hosts and downloads unpack a gzip file and leave its name. Brotli has no signature.
static const char *encoding_of(int descriptor, const char *claimed)
{
    uint8_t start[2];
    bool is_gzip = pread(descriptor, start, sizeof start, 0) == sizeof start &&
                   compressed_is_gzip((struct bytes){start, sizeof start});
    if (is_gzip)
        return "gzip";
    return string_equal(claimed, "gzip") ? NULL : claimed;
}

static void describe_by_name(struct found_file *found, const char *path)
{
    found->type = files_media_type(found->is_folder ? ".html" : path);
    for (size_t i = 0; !found->is_folder && i < LENGTH_OF(ENCODINGS); i++) {
        if (!string_ends_with(path, ENCODINGS[i].suffix))
            continue;
        char *plain = memory_copy(path, strlen(path) - strlen(ENCODINGS[i].suffix));
        if (is_part_of_build(plain)) {
            found->type = files_media_type(plain);
            found->encoding = encoding_of(found->descriptor, ENCODINGS[i].name);
        }
        free(plain);
    }
}

// The plain file comes first, since a compressed one beside it may be from an older build.
static struct found_file find_named(const char *root, const char *path)
{
    struct found_file found = {0};
    found.descriptor = files_open(root, path, &found.is_folder);
    if (found.descriptor >= 0)
        describe_by_name(&found, path);
    for (size_t i = 0; found.descriptor < 0 && i < LENGTH_OF(ENCODINGS); i++) {
        char *sibling = string_format("%s%s%s", path, found.is_folder ? "/index.html" : "",
                                      ENCODINGS[i].suffix);
        bool is_folder;
        int descriptor = files_open(root, sibling, &is_folder);
        if (descriptor >= 0 && is_folder)
            close(descriptor);
        else if (descriptor >= 0)
            found =
                (struct found_file){descriptor, files_media_type(found.is_folder ? ".html" : path),
                                    encoding_of(descriptor, ENCODINGS[i].name), found.is_folder};
        free(sibling);
    }
    return found;
}

// A route may have a dot, as in /users/a.b, so only an extension that we know marks a file.
static bool may_be_route(const char *path)
{
    return *path == '/' && !strstr(path, "/.") &&
           string_equal(files_media_type(path), files_media_type(""));
}

struct found_file lookup_file(const char *root, const char *path, bool is_navigation)
{
    struct found_file found = find_named(root, path);
    if (found.descriptor >= 0 || !is_navigation || !may_be_route(path))
        return found;
    for (size_t size = strlen(path); found.descriptor < 0 && size > 0; size--) {
        if (path[size - 1] != '/')
            continue;
        char *index = string_format("%.*sindex.html", (int)size, path);
        found = find_named(root, index);
        found.is_folder = false;
        free(index);
    }
    return found;
}
