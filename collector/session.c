// Starts and ends a session, and routes its events.
#include <math.h>

#include "base/hash.h"
#include "base/temp_files.h"
#include "collector/downloads.h"
#include "collector/inject.h"
#include "collector/scripts/keeper.h"
#include "collector/state.h"

enum { DEFAULT_TIMEOUT_SECONDS = 60 };

static void on_event(void *data, const char *session_id, const char *method,
                     const cJSON *parameters)
{
    struct session *session = data;
    uint32_t index = map_get(&session->target_by_session, hash_bytes(bytes_of(session_id)));
    if (*session_id && index == NO_INDEX)
        return;
    struct target *target = *session_id ? session->targets.items[index] : NULL;
    targets_handle(session, target, method, parameters);
    for (size_t i = 0; i < session->listeners.count; i++) {
        struct listener listener = session->listeners.items[i];
        if (string_starts_with(method, listener.prefix))
            listener.listen(listener.data, target, method, parameters);
    }
}

static bool open_trace(struct session *session, struct error *error)
{
    struct session_settings *settings = &session->settings;
    if (!settings->trace_path)
        settings->trace_path = arena_format(&session->arena, "%s/trace.bin", session->folder);
    enum output_access access = settings->private_trace ? OUTPUT_PRIVATE : OUTPUT_SHARED;
    session->intake.writer = trace_writer_open(settings->trace_path, access, error);
    return session->intake.writer;
}

static bool connect_to_browser(struct session *session, struct error *error)
{
    const struct browser_settings *browser = &session->settings.browser;
    struct channel *channel = &session->devtools.channel;
    if (browser->attach) {
        return watchdog_start(&session->watchdog, &(struct watchdog_task){session->folder},
                              error) &&
               reactor_start(&session->reactor, error) &&
               channel_open_socket(channel, &session->reactor, browser->attach,
                                   session->settings.timeout_seconds, error);
    }
    int pipe = browser_launch(browser, session->folder, &session->watchdog, error);
    return pipe >= 0 && reactor_start(&session->reactor, error) &&
           channel_open_pipe(channel, &session->reactor, pipe, error);
}

static void prepare_agent(struct session *session)
{
    const cJSON *extra = session->settings.agent_config;
    cJSON *config = extra ? cJSON_Duplicate(extra, true) : cJSON_CreateObject();
    cJSON_AddStringToObject(config, "binding", AGENT_BINDING);
    cJSON_AddStringToObject(config, "socket", session->server.socket_url);
    cJSON_AddStringToObject(config, "socketOrigin", session->server.origin);
    cJSON_AddBoolToObject(config, "attached", session->settings.browser.attach != NULL);
    session->agent_script = agent_script(config);
    cJSON_Delete(config);
}

static void explain_failed_start(struct session *session, struct error *error)
{
    if (session->settings.browser.attach || reactor_is_interrupted(&session->reactor))
        return;
    error_prefix(error, "the browser did not start");
    browser_explain(session->folder, error);
}

static bool start(struct session *session, struct error *error)
{
    session->folder = temp_files_new_folder(error);
    if (!session->folder || !open_trace(session, error) || !connect_to_browser(session, error) ||
        !server_start(&session->server, &session->reactor, "", error))
        return false;
    if (!session->settings.untraced)
        prepare_agent(session);
    if (!session->settings.untraced)
        session->scripts = script_keeper_new(session);
    if (session->settings.with_network)
        session->network = network_new(session, session->server.socket_url);
    if (!targets_start(session, error)) {
        explain_failed_start(session, error);
        return false;
    }
    downloads_contain(session);
    return !session->settings.no_tab || trace_writer_publish(session->intake.writer, error);
}

struct session *session_start(const struct session_settings *settings, struct error *error)
{
    struct session *session = memory_new(1, sizeof *session);
    session->settings = *settings;
    session->is_timeout_given = settings->timeout_seconds > 0;
    if (!session->is_timeout_given)
        session->settings.timeout_seconds = DEFAULT_TIMEOUT_SECONDS;
    session->settings.browser.timeout_seconds = session->settings.timeout_seconds;
    session->server.intake = &session->intake;
    session->server.isolate = settings->isolate;
    session->devtools.on_event = on_event;
    session->devtools.data = session;
    devtools_init(&session->devtools);
    if (start(session, error))
        return session;
    session_free(session);
    return NULL;
}

// A browser that we only joined goes on, without the tab that we made.
static void close_our_tab(struct session *session)
{
    if (!session->settings.browser.attach || session->settings.no_tab || !session->tab ||
        !session->tab->alive)
        return;
    struct error ignored;
    session_wind_down(session);
    session_set_timeout(session, fmin(session_timeout(session), 5));
    cJSON_Delete(session_command(session, NULL, "Target.closeTarget",
                                 json_object("s:targetId", session->tab->id), &ignored));
}

void session_free(struct session *session)
{
    if (!session)
        return;
    session->listeners.count = 0;
    session->intake.observers.count = 0;
    close_our_tab(session);
    script_keeper_free(session->scripts);
    network_free(session->network);
    reactor_stop(&session->reactor);
    trace_writer_free(session->intake.writer);
    watchdog_stop(&session->watchdog);
    if (session->folder)
        temp_files_remove(session->folder);
    server_free(&session->server);
    binding_free(&session->binding);
    intake_free(&session->intake);
    devtools_free(&session->devtools);
    vec_free(&session->targets);
    map_free(&session->target_by_session);
    vec_free(&session->realms);
    vec_free(&session->listeners);
    arena_free(&session->arena);
    free(session->agent_script);
    free(session->folder);
    free(session);
}
