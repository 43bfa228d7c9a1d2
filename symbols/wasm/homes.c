// A function is from the file of its first instruction, or of the first after any of the C++
// library's.
#include "symbols/wasm/homes.h"

#include <stdlib.h>

#include "symbols/library.h"

static bool is_library(const struct origin *origin, const char *map_url)
{
    char *url = origin_url(origin, map_url);
    bool library = origin->ignored || is_library_url(url);
    free(url);
    return library;
}

struct home home_of(const struct source_map *map, const char *map_url, struct mapped_call call)
{
    struct home home = {0};
    struct origin before = {0};
    const char *judged = NULL;
    bool library = false;
    for (uint32_t at = call.start; source_map_next(map, 0, &at) && at < call.end; at++) {
        struct origin origin;
        if (!source_map_find(map, 0, at, &origin))
            continue;
        library = origin.path == judged ? library : is_library(&origin, map_url);
        judged = origin.path;
        if (library && !home.is_found && !(call.is_named && strstr(origin.path, "include/c++/")))
            break;
        if (library)
            continue;
        if (at > call.offset && home.is_found) {
            home.has_line = origin.path == before.path && origin.line == before.line;
            break;
        }
        home = (struct home){true, at};
        before = origin;
        if (at > call.offset)
            break;
    }
    return home;
}
