// Falls back from a leak's line to its stack, and then to what the run was given.
#include "viz/leak/sarif_places.h"

#include <limits.h>
#include <unistd.h>

#include "base/text.h"
#include "viz/leak/files.h"

struct sarif_place sarif_place_of_frame(const struct frame *frame, const char *root)
{
    return (struct sarif_place){frame ? repository_uri(frame, root) : NULL, frame};
}

static struct sarif_place first_in_file(struct stack stack, bool library, const char *root)
{
    struct sarif_place place = {0};
    for (size_t i = 0; !place.uri && i < stack.count; i++) {
        if (stack.frames[i].library == library)
            place = sarif_place_of_frame(&stack.frames[i], root);
    }
    return place;
}

struct sarif_place sarif_place_of_stack(struct stack stack, const char *root)
{
    struct sarif_place place = first_in_file(stack, false, root);
    return place.uri ? place : first_in_file(stack, true, root);
}

static char *uri_of_page(const char *url, const char *root)
{
    return url ? repository_uri(&(struct frame){"", url, 1}, root) : NULL;
}

// A job runs at the root of its repository, so a path below here is made relative.
static char *uri_of_file(const char *path)
{
    char here[PATH_MAX];
    if (!path)
        return NULL;
    if (getcwd(here, sizeof here) && string_starts_with(path, here) && path[strlen(here)] == '/')
        path += strlen(here) + 1;
    struct buffer encoded = {0};
    percent_encode(&encoded, bytes_of(path));
    char *uri = uri_of_page(buffer_string(&encoded), NULL);
    buffer_free(&encoded);
    return uri;
}

struct sarif_place sarif_place_of_leak(const struct leak_report *report, const struct leak *leak,
                                       const char *root)
{
    struct sarif_place place = sarif_place_of_frame(leak_headline(leak), root);
    for (size_t i = 0; !place.uri && i < leak->stack_count; i++)
        place = first_in_file(leak->stacks[i].stack, false, root);
    if (place.uri)
        return place;

    // With snapshot files, the context is the last of them.
    char *uri = uri_of_file(report->script || report->url ? report->script : leak->context);
    uri = uri ? uri : uri_of_page(leak->context, root);
    uri = uri ? uri : uri_of_page(report->url, root);
    return (struct sarif_place){uri ? uri : uri_of_page("index.html", root)};
}
