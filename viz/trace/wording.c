// Shortens and words labels, URLs and shares.
#include "viz/trace/wording.h"

#include "base/url.h"
#include "causal/reach.h"
#include "viz/units.h"

enum { LABEL_WIDTH = 100, URL_WIDTH = 72 };

static size_t length_of(const char *text)
{
    size_t length = 0;
    for (; *text; text++)
        length += (*text & 0xc0) != 0x80;
    return length;
}

struct caption right_caption(const char *text, size_t width)
{
    return format_caption("%*s%s", (int)(width - MIN_OF(width, length_of(text))), "", text);
}

struct caption cut_caption(const char *text, size_t width)
{
    static const char ELLIPSIS[] = "…";
    struct caption caption = {0};
    size_t size = strlen(text);
    if (length_of(text) <= width && size < sizeof caption.text) {
        memcpy(caption.text, text, size);
        return caption;
    }

    // In bytes, which for wide characters errs on the short side.
    size_t kept = MIN_OF(width - 1, sizeof caption.text - sizeof ELLIPSIS);
    while (kept > 0 && (text[kept] & 0xc0) == 0x80)
        kept--;
    memcpy(caption.text, text, kept);
    memcpy(caption.text + kept, ELLIPSIS, sizeof ELLIPSIS);
    return caption;
}

struct caption format_caption(const char *format, ...)
{
    struct buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    struct caption caption = cut_caption(buffer_string(&text), sizeof caption.text);
    buffer_free(&text);
    return caption;
}

const char *home_url(const struct graph *graph)
{
    enum { FIRST_FEW = 4 };
    for (size_t i = 0; i < MIN_OF(graph->trace.contexts.count, FIRST_FEW); i++) {
        if (url_is_web(graph->trace.contexts.items[i].url))
            return graph->trace.contexts.items[i].url;
    }
    return "";
}

// The file's name tells the most, so folders go first, and then the query.
static struct caption cut_url(const char *text)
{
    const char *end = text + strcspn(text, "?");
    const char *rest = text + strcspn(text, "/");
    int head = (int)MIN_OF(rest - text, URL_WIDTH);
    if (end - text <= URL_WIDTH)
        return cut_caption(text, URL_WIDTH);
    for (const char *slash; rest < end && head + (end - rest) > URL_WIDTH &&
                            (slash = memchr(rest + 1, '/', (size_t)(end - rest - 1)));)
        rest = slash;
    return cut_caption(rest == text + head ? text
                                           : format_caption("%.*s/…%s", head, text, rest).text,
                       URL_WIDTH + 2);
}

struct caption url_caption(const struct graph *graph, const char *url)
{
    if (string_starts_with(url, "data:") || string_starts_with(url, "blob:"))
        return short_url(url);
    if (!url_is_web(url) || !url_is_absolute(url))
        return cut_url(url);
    struct url_parts parts = url_split(url);
    const char *path = (const char *)parts.path.data;
    if (*path != '/' || !url_same_origin(url, home_url(graph)))
        return cut_url((const char *)parts.authority.data + strlen("//"));
    bool is_index = strchr("?#", path[1]);
    return cut_url(is_index ? format_caption("(index)%s", path + 1).text : path + 1);
}

struct caption label_caption(const struct graph *graph, uint32_t event)
{
    const char *label = graph_text(graph, graph->events.items[event].label);
    return event_source(graph, event) ? url_caption(graph, label) : cut_caption(label, LABEL_WIDTH);
}

struct caption event_caption(const struct graph *graph, uint32_t event)
{
    static const struct {
        const char *kind;
        const char *label; // NULL for any
        const char *words;
    } PHRASES[] = {
        {"document", NULL, "load of "},
        {"frame", "requestAnimationFrame", ""},
        {"frame", NULL, "animation frame "},
        {"gc", NULL, ""},
        {"input", NULL, ""},
        {"listener", NULL, "listener for "},
        {"message", NULL, ""},
        {"observer", NULL, "callback of "},
        {"promise", NULL, "promise from "},
        {"step", NULL, ""},
        {"timer", "setInterval", "timer from "},
        {"timer", "setTimeout", "timer from "},
        {"unknown", NULL, ""},
        {"worker", NULL, "start of "},
    };
    const char *kind = graph_text(graph, graph->events.items[event].kind);
    struct caption label = label_caption(graph, event);
    if (!*label.text)
        return format_caption("%s", string_equal(kind, "unknown") ? "unknown event" : kind);
    for (size_t i = 0; i < LENGTH_OF(PHRASES); i++) {
        if (string_equal(kind, PHRASES[i].kind) &&
            (!PHRASES[i].label || string_equal(label.text, PHRASES[i].label)))
            return format_caption("%s%s", PHRASES[i].words, label.text);
    }
    return format_caption("%s %s", kind, label.text);
}

struct caption context_caption(const struct graph *graph, uint32_t index)
{
    const struct trace_context *context = &graph->trace.contexts.items[index];
    return format_caption("%s %s", *context->kind ? context->kind : "context",
                          url_caption(graph, context->url).text);
}

struct caption root_caption(const struct graph *graph, const struct root_share *root)
{
    if (root->first == NO_INDEX)
        return format_caption("unknown cause: requests");
    return format_caption("%s%s", graph->events.items[root->first].is_root ? "" : "unknown cause: ",
                          event_caption(graph, root->first).text);
}

struct caption script_caption(const struct graph *graph, const struct script_share *script)
{
    return script->url ? url_caption(graph, graph_text(graph, script->url))
                       : format_caption("(unknown)");
}

struct caption outcome_caption(const struct graph *graph, const struct request *request)
{
    enum { FIRST_ERROR_STATUS = 400 };
    if (request->status >= FIRST_ERROR_STATUS)
        return format_caption("status %u", request->status);
    if (request->failure && !request->bytes)
        return format_caption("%s", graph_text(graph, request->failure));
    return format_caption("%s", request->status ? in_bytes((double)request->bytes).text : "");
}

struct caption moment_caption(uint64_t time_us)
{
    return format_caption("%.3f s", (double)time_us / 1e6);
}

struct caption share_caption(uint64_t part, uint64_t whole)
{
    if (!part || part >= whole)
        return format_caption("%d%%", part ? 100 : 0);
    double percent = 100 * (double)part / (double)whole;
    return format_caption("%.1f%%", MIN_OF(MAX_OF(percent, 0.1), 99.9));
}

struct caption rooted_caption(const struct graph *graph)
{
    if (!graph->events.count)
        return format_caption("The trace has no events");
    return format_caption("%s of %s %s back to a root cause",
                          share_caption(graph_count_rooted(graph), graph->events.count).text,
                          in_count(graph->events.count, "event").text,
                          graph->events.count == 1 ? "leads" : "lead");
}
