// The words in which every view of a trace names its parts. A caption is still text from the page.
#pragma once

#include "causal/blame.h"
#include "symbols/place.h"

// The URL of the first page that has a real one, or "".
const char *home_url(const struct graph *graph);

// A URL of the first page's origin loses that origin, and any other its scheme.
struct caption url_caption(const struct graph *graph, const char *url);

// An event's label, with a URL made short.
struct caption label_caption(const struct graph *graph, uint32_t event);

// Its kind and label as a phrase: "click on button#save", "listener for click on button#save".
struct caption event_caption(const struct graph *graph, uint32_t event);

// "worker echo.js".
struct caption context_caption(const struct graph *graph, uint32_t context);

// "click on button#save", "unknown cause: timer", or the like for requests.
struct caption root_caption(const struct graph *graph, const struct root_share *root);

struct caption script_caption(const struct graph *graph, const struct script_share *script);

// "7.2 KB", "status 404" or why the request failed; "" if only the agent saw it.
struct caption outcome_caption(const struct graph *graph, const struct request *request);

// "1.204 s": a time since the trace began.
struct caption moment_caption(uint64_t time_us);

// "98.5%". Only none is 0%, and only all is 100%.
struct caption share_caption(uint64_t part, uint64_t whole);

// "98.5% of 1,204 events lead back to a root cause".
struct caption rooted_caption(const struct graph *graph);

// Cuts `text` to at most `width` characters, the last an ellipsis.
struct caption cut_caption(const char *text, size_t width);

// Pads `text` on the left to `width` characters; printf would count its bytes.
struct caption right_caption(const char *text, size_t width);

struct caption format_caption(const char *format, ...) PRINTF_LIKE(1, 2);
