// Shortens and words labels, URLs and shares.
#include "viz/trace/wording.h"

#include "base/text.h"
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
    size_t room = MIN_OF(width, sizeof caption.text - sizeof ELLIPSIS) - 1;
    size_t head = room - room / 3;
    size_t tail = size - room / 3;
    while (head > 0 && (text[head] & 0xc0) == 0x80)
        head--;
    while ((text[tail] & 0xc0) == 0x80)
        tail++;
    memcpy(caption.text, text, head);
    memcpy(caption.text + head, ELLIPSIS, sizeof ELLIPSIS - 1);
    memcpy(caption.text + head + sizeof ELLIPSIS - 1, text + tail, size - tail);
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

struct caption url_caption(const struct graph *graph, const char *url)
{
    if (string_starts_with(url, "data:") || string_starts_with(url, "blob:"))
        return short_url(url);
    if (!string_starts_with(url, "http://") && !string_starts_with(url, "https://"))
        return cut_caption(url, URL_WIDTH);
    const char *host = strchr(url, '/') + 2;
    const char *path = host + strcspn(host, "/");
    const char *home = "";
    for (size_t i = 0; i < MIN_OF(graph->trace.contexts.count, 4) && !string_starts_with(home, "http"); i++)
        home = graph->trace.contexts.items[i].url;
    if (!*path || strncmp(url, home, (size_t)(path - url) + 1) != 0)
        return cut_caption(host, URL_WIDTH);
    bool is_index = strchr("?#", path[1]);
    return cut_caption(is_index ? format_caption("(index)%s", path + 1).text : path + 1, URL_WIDTH);
}

struct caption label_caption(const struct graph *graph, uint32_t event)
{
    const char *label = graph_text(graph, graph->events.items[event].label);
    return event_source(graph, event) ? url_caption(graph, label) : cut_caption(label, LABEL_WIDTH);
}

struct caption event_caption(const struct graph *graph, uint32_t event)
{
    const char *kind = graph_text(graph, graph->events.items[event].kind);
    struct caption label = label_caption(graph, event);
    if (string_equal(kind, "input") && *label.text)
        return label;
    return format_caption("%s%s%s", kind, *label.text ? " " : "", label.text);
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
    return script->url ? url_caption(graph, graph_text(graph, script->url)) : format_caption("(unknown)");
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

struct caption known_caption(const struct graph *graph)
{
    if (!graph->events.count)
        return format_caption("The trace has no events");
    return format_caption("%s of %s %s a known cause",
                          share_caption(graph_count_known(graph), graph->events.count).text,
                          in_count(graph->events.count, "event").text,
                          graph->events.count == 1 ? "has" : "have");
}
