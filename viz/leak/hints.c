// Looks at the stack that each leak and suspect is shown with.
#include "viz/leak/hints.h"

#include "symbols/library.h"
#include "symbols/place.h"

struct lacks {
    bool names;
    bool map;
    bool source;
};

static void add_lacks(struct lacks *lacks, const leak_list *leaks)
{
    for (size_t i = 0; i < leaks->count; i++) {
        const struct leak_stack *lead = leak_lead_stack(&leaks->items[i]);
        const struct frame *culprit = leak_headline(&leaks->items[i]);
        lacks->names |= lead && has_nameless_frame(lead->stack);
        if (!culprit || is_library_url(culprit->url))
            continue;
        lacks->map |=
            !culprit->module && culprit->library && !culprit->glue && is_in_minified_line(culprit);
        bool is_compiled =
            culprit->module || (culprit->script && !string_equal(culprit->script, culprit->url));
        lacks->source |= is_compiled && culprit->line && !culprit->library && !culprit->source;
    }
}

struct hints report_hints(const struct leak_report *report)
{
    struct lacks lacks = {0};
    add_lacks(&lacks, &report->leaks);
    add_lacks(&lacks, &report->suspects);
    struct hints hints = {0};
    if (lacks.names)
        hints.items[hints.count++] = NAMES_HINT;
    if (lacks.map)
        hints.items[hints.count++] =
            "Some frames are in minified code. Build with source maps; if the site does not serve "
            "them, give their folder with --symbols.";
    if (lacks.source)
        hints.items[hints.count++] =
            "To see the source of each line, give the folder of the sources with --symbols.";
    return hints;
}
