// The URLs of scripts, source maps and source files. A plain path counts as a URL with no scheme.
#pragma once

#include "base/buffer.h"

// Each part keeps its delimiters, so that the parts in order are the URL without its fragment.
struct url_parts {
    struct bytes scheme;    // "https:"
    struct bytes authority; // "//example.com"
    struct bytes path;
    struct bytes query; // "?a=1"
};

struct url_parts url_split(const char *url);

// Resolves a reference as RFC 3986 does, and drops any credentials and fragment. The caller frees
// the result.
char *url_resolve(const char *base, const char *reference) NEVER_NULL;

bool url_has_scheme(const char *url, const char *scheme_and_colon);
bool url_is_web(const char *url);

// Whether it starts with a scheme and "://".
bool url_is_absolute(const char *text);

// Whether two absolute URLs, as a browser writes them, agree up to their paths.
bool url_same_origin(const char *a, const char *b);

// Without a port; of a blob: URL, that of its origin. Empty if there is none.
struct bytes url_host(const char *url);

// The second lacks the fragment too.
struct bytes url_without_fragment(const char *url);
struct bytes url_without_query(const char *url);

// The last segment of the path.
struct bytes url_file_name(const char *url);

// Whether it is a name that webpack gives to a file of the project.
bool url_is_webpack(const char *url);

// The path of a source file, still encoded: from the root of its site or project, without the names
// that webpack and Turbopack put before it. That of a file: URL or a plain path is as it stands.
struct bytes url_source_path(const char *url);

// The part of the path after its last "node_modules/"; empty if there is none.
struct bytes url_in_packages(const char *url);

// Appends the body of a data: URL; false if it is malformed.
bool url_read_data(const char *url, struct buffer *body) MUST_CHECK;

// The URL in a script's last sourceMappingURL comment; empty if there is none.
struct bytes source_map_link(struct bytes script);
