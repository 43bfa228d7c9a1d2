// Turns a target into a URL, serving it if it is local, and takes the tab there.
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/credentials.h"
#include "base/hash.h"
#include "base/text.h"
#include "base/url.h"
#include "collector/state.h"

struct navigation {
    struct session *session;
    const struct realm *former;
};

// A URL for libwebsockets to parse in place of one that it might refuse; NULL if it would not. Each
// has its own, since the browser caches by it. The page sees only what it asked for.
static char *stand_in_for(const char *url, const char *target)
{
    enum { LONGEST_PLAIN = 500 };
    size_t plain = 0;
    while (isalnum((unsigned char)target[plain]) ||
           (target[plain] && strchr("/._-?=", target[plain])))
        plain++;
    if (!target[plain] && plain <= LONGEST_PLAIN)
        return NULL;
    return string_format("%.*s/%" PRIx64, (int)(target - url), url, hash_bytes(bytes_of(target)));
}

// The token goes into each request on its way out of the browser, where the page cannot see it.
static void add_token(void *data, struct target *target, const char *method,
                      const cJSON *parameters)
{
    (void)method;
    struct session *session = data;
    if (target)
        return;
    cJSON *headers = cJSON_CreateArray();
    const cJSON *header;
    const cJSON *sent = json_at(parameters, "request.headers");
    cJSON_ArrayForEach (header, sent)
        if (strcasecmp(header->string, TARGET_HEADER) != 0)
            cJSON_AddItemToArray(
                headers, json_object("s:name s:value", header->string, header->valuestring));
    cJSON_AddItemToArray(headers,
                         json_object("s:name s:value", "X-Auth-Token", session->server.token));

    const char *url = json_string_at(parameters, "request.url");
    struct url_parts parts = url_split(url);
    const char *asked = url + parts.scheme.size + parts.authority.size;
    // Only a folder's redirect needs the query, so a huge one may go.
    size_t size = parts.path.size + parts.query.size;
    char *kept = memory_copy(
        asked, size < LONGEST_TARGET ? size : MIN_OF(parts.path.size, LONGEST_TARGET - 1));
    cJSON_AddItemToArray(headers, json_object("s:name s:value", TARGET_HEADER, kept));
    char *stand_in = stand_in_for(url, asked);
    session_post(session, NULL, "Fetch.continueRequest",
                 json_object("s:requestId j:headers s:url", json_string_at(parameters, "requestId"),
                             headers, stand_in));
    free(stand_in);
    free(kept);
}

static bool authorise(struct session *session, struct error *error)
{
    if (session->is_authorised)
        return true;
    session->is_authorised = true;
    session_listen(session, "Fetch.requestPaused", add_token, session);
    // By its other name, the server is another site.
    static const char *const hosts[] = {"127.0.0.1", "localhost"};
    cJSON *patterns = cJSON_CreateArray();
    for (size_t i = 0; i < LENGTH_OF(hosts); i++) {
        char *pattern =
            arena_format(&session->arena, "http://%s:%u/*", hosts[i], session->server.port);
        cJSON_AddItemToArray(patterns, json_object("s:urlPattern", pattern));
    }
    return session_do(session, NULL, "Fetch.enable", json_object("j:patterns", patterns), error);
}

const char *session_serve_bytes(struct session *session, const char *name, struct bytes bytes,
                                struct error *error)
{
    server_add_bytes(&session->server, name, bytes);
    if (!authorise(session, error))
        return NULL;
    return arena_format(&session->arena, "%s/%s", session->server.origin, name);
}

// Gives the canonical path, and leaves any query or fragment in `suffix`.
static char *find_local(struct arena *arena, const char *target, const char *folder,
                        const char **suffix, struct error *error)
{
    struct buffer path = {0};
    if (folder && *target != '/' && !url_is_absolute(target))
        buffer_printf(&path, "%s/", folder);
    size_t start = path.size;
    buffer_text(&path, target);
    *suffix = "";
    char *real = realpath(buffer_string(&path), NULL);
    if (!real) {
        // No file has the whole name, so read it as a URL.
        const char *name =
            string_starts_with(target, "file://") ? target + strlen("file://") : target;
        *suffix = name + url_without_query(name).size;
        path.size = start;
        percent_decode(&path, (struct bytes){(const uint8_t *)name, (size_t)(*suffix - name)});
        real = realpath(buffer_string(&path), NULL);
    }
    char *found = real ? arena_string(arena, real) : NULL;
    if (!found) {
        error_set(error, "cannot open %s: %s", buffer_string(&path), strerror(errno));
        error_hint(error,
                   "A target is an HTML file, a folder, or a URL such as http://localhost:8000.");
    }
    free(real);
    buffer_free(&path);
    return found;
}

static const char *serve_local(struct session *session, const char *target, const char *folder,
                               struct error *error)
{
    const char *suffix;
    char *root = find_local(&session->arena, target, folder, &suffix, error);
    if (!root)
        return NULL;
    struct stat status;
    const char *name = "";
    if (stat(root, &status) != 0 || !S_ISDIR(status.st_mode)) {
        char *slash = strrchr(root, '/');
        name = arena_string(&session->arena, slash + 1);
        slash[slash == root] = '\0';
    } else if (access(arena_format(&session->arena, "%s/index.html", root), R_OK) != 0) {
        error_set(error, "the folder %s has no index.html\nName the HTML file to open.", root);
        return NULL;
    }
    // A loop script's page may use all that lies in the script's folder.
    char *base = folder ? realpath(folder, NULL) : NULL;
    size_t size = base ? strlen(base) : 0;
    if (*name && size > 1 && strncmp(root, base, size) == 0 && root[size] == '/') {
        name = arena_format(&session->arena, "%s/%s", root + size + 1, name);
        root[size] = '\0';
    }
    free(base);

    session->server.root = root;
    struct buffer path = {0};
    percent_encode(&path, bytes_of(name));
    const char *url = arena_format(&session->arena, "%s/%s%s", session->server.origin,
                                   buffer_string(&path), suffix);
    buffer_free(&path);
    return authorise(session, error) ? url : NULL;
}

static const char *resolve(struct session *session, const char *target, const char *folder,
                           struct error *error)
{
    if ((url_is_absolute(target) && !string_starts_with(target, "file://")) ||
        string_starts_with(target, "about:") || string_starts_with(target, "data:"))
        return target;
    if (string_starts_with(target, "localhost:") || string_starts_with(target, "127.0.0.1:"))
        return arena_format(&session->arena, "http://%s", target);
    return serve_local(session, target, folder, error);
}

static bool has_new_document(void *data)
{
    const struct navigation *navigation = data;
    const struct realm *page = session_page(navigation->session);
    return page && page != navigation->former;
}

static bool navigate(struct session *session, const char *url, struct error *error)
{
    struct navigation navigation = {session, session_page(session)};
    double started = clock_now();
    cJSON *result =
        session_command(session, session->tab, "Page.navigate", json_object("s:url", url), error);
    const char *problem = json_string_at(result, "errorText");
    bool ok = result && !*problem;
    if (*problem) {
        error_set(error, "%s", problem);
        error_hint(error, "Check the address, and that its server is running and has this page.");
    } else if (!result && clock_now() - started >= session_timeout(session)) {
        error_set(error, "its server did not answer within %g s\nTo wait longer, raise --timeout.",
                  session_timeout(session));
    } else if (ok && json_at(result, "loaderId")) {
        enum wait_result waited =
            session_wait(session, has_new_document, &navigation, session_timeout(session), error);
        if (waited == WAIT_TIMED_OUT)
            error_set(error, "no document arrived within %g s", session_timeout(session));
        ok = waited == WAIT_DONE;
    }
    cJSON_Delete(result);
    return ok;
}

bool session_open(struct session *session, const char *target, const char *folder,
                  struct error *error)
{
    const char *url = resolve(session, target, folder, error);
    if (!url)
        return false;
    // A tab that began blank leaves the focus with the address bar, even in a headless browser.
    session_post(session, session->tab, "Page.bringToFront", NULL);
    if (navigate(session, url, error)) {
        session->has_opened = true;
        return trace_writer_publish(session->intake.writer, error);
    }
    char *shown = url_without_credentials(target);
    error_prefix(error, "cannot load %s", shown);
    free(shown);
    return false;
}

bool session_has_opened(const struct session *session)
{
    return session->has_opened || session->settings.no_tab;
}
