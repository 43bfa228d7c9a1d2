// Finds <script> elements by their tags alone.
#include "symbols/source/document.h"

#include <ctype.h>
#include <strings.h>

bool is_html(struct bytes text)
{
    size_t at = 0;
    while (at < text.size && isspace(text.data[at]))
        at++;
    return at < text.size && text.data[at] == '<';
}

// Where `part` next starts, in either case; the size of the text if it does not.
static size_t find(struct bytes text, size_t from, const char *part)
{
    size_t size = strlen(part);
    for (const uint8_t *at; from < text.size; from = (size_t)(at - text.data) + 1) {
        at = memchr(text.data + from, *part, text.size - from);
        if (!at || (size_t)(text.data + text.size - at) < size)
            break;
        if (strncasecmp((const char *)at, part, size) == 0)
            return (size_t)(at - text.data);
    }
    return text.size;
}

struct bytes embedded_script(struct bytes html, size_t offset)
{
    for (size_t end = 0; end < html.size;) {
        size_t start = find(html, find(html, end, "<script"), ">") + 1;
        if (start > offset || start > html.size)
            break;
        end = find(html, start, "</script");
        if (offset < end)
            return (struct bytes){html.data + start, end - start};
    }
    return (struct bytes){0};
}
