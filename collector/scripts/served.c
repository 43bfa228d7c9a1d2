// Reads a served file from its folder, as the server would.
#include "collector/scripts/served.h"

#include <unistd.h>

#include "base/compressed.h"
#include "base/file.h"
#include "base/text.h"
#include "base/url.h"
#include "collector/serve/lookup.h"
#include "collector/state.h"

enum { MAX_SERVED_SIZE = 1 << 30 };

bool is_served_by_us(const struct session *session, const char *url)
{
    char *by_name = string_format("http://localhost:%u", session->server.port);
    bool is_ours = url_same_origin(url, session->server.origin) || url_same_origin(url, by_name);
    free(by_name);
    return is_ours;
}

bool served_read(const struct session *session, const char *url, struct buffer *body,
                 struct error *error)
{
    struct buffer decoded = {0};
    percent_decode(&decoded, url_split(url).path);
    const char *path = decoded.size ? buffer_string(&decoded) : "/";
    const char *root = session->server.root;
    struct found_file file = root ? lookup_file(root, path, false) : (struct found_file){-1};
    bool ok = file.descriptor < 0
                  ? fail(error, "HTTP status 404")
                  : file_read_descriptor(file.descriptor, path, MAX_SERVED_SIZE, body, error);
    if (file.descriptor >= 0)
        close(file.descriptor);
    ok = ok && (!file.encoding || compressed_unpack_module(body, path, MAX_SERVED_SIZE, error));
    buffer_free(&decoded);
    return ok;
}
