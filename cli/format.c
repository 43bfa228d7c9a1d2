// Matches format names and file extensions.
#include "cli/format.h"

#include <strings.h>

#include "base/bytes.h"

static bool has_extension(const char *path, const char *extensions)
{
    size_t length = strlen(path);
    while (*extensions) {
        size_t size = strcspn(extensions, " ");
        if (length >= size && strncasecmp(path + length - size, extensions, size) == 0)
            return true;
        extensions += size + (extensions[size] == ' ');
    }
    return false;
}

size_t format_index(const void *table, size_t count, size_t row_size, const char *name,
                    const char *path)
{
    for (size_t i = 0; i < count; i++) {
        const struct format *format = (const void *)((const char *)table + i * row_size);
        if (name ? string_equal(name, format->name)
                 : path && has_extension(path, format->extensions))
            return i;
    }
    return 0;
}
