// Follows the browser's pages, frames and workers, and injects the agent into each before it runs.
#include "base/credentials.h"
#include "base/hash.h"
#include "base/url.h"
#include "collector/inject.h"
#include "collector/state.h"

// A frame's first window is kept for its next document, where the agent is then already present.
static const char NEW_DOCUMENT[] = "delete globalThis." AGENT_BINDING "; " AGENT
                                   ".call('document');\n//# sourceURL=" AGENT_URL "\n";

static const char *const TOP_TYPES[] = {"page", "shared_worker", "service_worker", NULL};
static const char *const CHILD_TYPES[] = {"iframe", "worker", "worklet", NULL};

static bool is_worklet(const struct target *target)
{
    return string_equal(target->type, "worklet");
}

static cJSON *auto_attach_to(const char *const *types)
{
    cJSON *filter = cJSON_CreateArray();
    for (; *types; types++)
        cJSON_AddItemToArray(filter, json_object("s:type", *types));
    return json_object("b:autoAttach b:waitForDebuggerOnStart b:flatten j:filter", true, true, true,
                       filter);
}

static void set_url(struct session *session, struct target *target, const char *url)
{
    char *scrubbed = url_without_credentials(url);
    target->url = arena_format(&session->arena, "%.500s", scrubbed);
    free(scrubbed);
}

static void evaluate_agent(struct session *session, const struct target *target)
{
    session_post(session, target, "Runtime.evaluate",
                 json_object("s:expression b:silent", session->agent_script, true));
}

// A worker that waits for the debugger lacks most of its globals, so stop again at its first
// script.
static void stop_at_first_script(struct session *session, const struct target *target)
{
    session_post(session, target, "Debugger.enable", NULL);
    session_post(session, target, "Debugger.setInstrumentationBreakpoint",
                 json_object("s:instrumentation", "beforeScriptExecution"));
}

static void inject(struct session *session, struct target *target, bool is_waiting)
{
    // In a worklet the agent only keeps messages from traced pages as the app sent them.
    if (is_worklet(target))
        session_warn(session,
                     "worklets are not traced, and their memory is not searched for leaks");
    else
        session_post(session, target, "Runtime.addBinding", json_object("s:name", AGENT_BINDING));
    target->is_older = !is_waiting;
    if (target_was_running(target) && !session->settings.excuses_older)
        session_warn(session, "%s was already running: what it did and set up before is not traced",
                     target->url);
    if (target_has_documents(target)) {
        // Another program may fill a blank tab without loading a document.
        bool is_fillable = session->settings.no_tab && string_starts_with(target->url, "about:");
        bool now =
            target != session->tab && (is_waiting || is_fillable || target_was_running(target));
        const char *const scripts[] = {session->agent_script, NEW_DOCUMENT};
        for (size_t i = 0; i < LENGTH_OF(scripts); i++)
            session_post(session, target, "Page.addScriptToEvaluateOnNewDocument",
                         json_object("s:source b:runImmediately", scripts[i], now));
    } else if (is_waiting) {
        target->awaits_agent = true;
        stop_at_first_script(session, target);
    } else {
        evaluate_agent(session, target);
    }
}

static void set_up(struct session *session, struct target *target, bool is_waiting)
{
    session_post(session, target, "Runtime.enable", NULL);
    // With the Runtime domain on, V8 would otherwise capture a deep stack for every Error.
    session_post(session, target, "Runtime.setMaxCallStackSizeToCapture", json_object("i:size", 0));
    session_post(session, target, "Inspector.enable", NULL);
    session_post(session, target, "Target.setAutoAttach", auto_attach_to(CHILD_TYPES));
    if (target_has_documents(target))
        session_post(session, target, "Page.enable", NULL);
    if (session->network && !is_worklet(target))
        network_watch(session->network, target);
    if (session->agent_script && !session->is_winding_down)
        inject(session, target, is_waiting);
}

static bool is_ours(const struct session *session, const char *id)
{
    for (size_t i = 0; i < session->targets.count; i++) {
        if (string_equal(session->targets.items[i]->id, id))
            return true;
    }
    return false;
}

// In a browser that we joined, the user's other tabs are left alone unless asked for.
static bool is_wanted(const struct session *session, const struct target *parent, const cJSON *info,
                      bool is_waiting)
{
    const char *url = json_string_at(info, "url");
    if (string_starts_with(url, "chrome-extension:") || string_starts_with(url, "devtools:"))
        return false;
    const char *only_page = session->settings.no_tab ? session->devtools.channel.page_id : NULL;
    if (parent || !session->settings.browser.attach || (session->settings.every_tab && !only_page))
        return true;
    if (!string_equal(json_string_at(info, "type"), "page"))
        return is_waiting;
    return (only_page ? string_equal(json_string_at(info, "targetId"), only_page)
                      : string_equal(url, session->tab_url)) ||
           is_ours(session, json_string_at(info, "openerId"));
}

static struct target *add_target(struct session *session, struct target *parent,
                                 const char *session_id, const cJSON *info)
{
    struct target *target = arena_new(&session->arena, 1, sizeof *target);
    *target = (struct target){
        .type = arena_string(&session->arena, json_string_at(info, "type")),
        .id = arena_string(&session->arena, json_string_at(info, "targetId")),
        .session_id = arena_string(&session->arena, session_id),
        .parent = parent,
        .alive = true,
    };
    set_url(session, target, json_string_at(info, "url"));
    map_set(&session->target_by_session, hash_bytes(bytes_of(session_id)),
            (uint32_t)session->targets.count);
    vec_push(&session->targets, target);
    bool may_be_tab =
        !session->settings.browser.attach || string_equal(target->url, session->tab_url);
    if (!session->tab && may_be_tab && string_equal(target->type, "page"))
        session->tab = target;
    return target;
}

static void on_attached(struct session *session, struct target *parent, const cJSON *parameters)
{
    const char *id = json_string_at(parameters, "sessionId");
    const cJSON *info = json_at(parameters, "targetInfo");
    // The hidden page through which source maps are loaded is no part of the app.
    if (string_equal(json_string_at(info, "type"), "other"))
        return;
    bool is_waiting = json_bool_at(parameters, "waitingForDebugger");
    bool wanted = is_wanted(session, parent, info, is_waiting);
    if (wanted)
        set_up(session, add_target(session, parent, id, info), is_waiting);
    devtools_send(&session->devtools, id, "Runtime.runIfWaitingForDebugger", NULL, NULL, NULL);
    if (!wanted)
        session_post(session, parent, "Target.detachFromTarget", json_object("s:sessionId", id));
}

static void end_realms(struct session *session, struct target *target, const cJSON *parameters)
{
    const cJSON *only = json_at(parameters, "executionContextId");
    for (size_t i = 0; i < session->realms.count; i++) {
        struct realm *realm = session->realms.items[i];
        if (realm->target == target && (!only || realm->execution_context == only->valueint))
            realm->alive = false;
    }
}

static void end_targets(struct session *session, const char *id)
{
    // Children come after their parents, and get no event of their own.
    for (size_t i = 0; i < session->targets.count; i++) {
        struct target *target = session->targets.items[i];
        bool is_orphan = target->parent && !target->parent->alive;
        if (target->alive && (is_orphan || string_equal(target->session_id, id))) {
            target->alive = false;
            end_realms(session, target, NULL);
        }
    }
}

static void on_detached(struct session *session, struct target *parent, const cJSON *parameters)
{
    (void)parent;
    end_targets(session, json_string_at(parameters, "sessionId"));
}

void session_leave(struct session *session, struct target *tab)
{
    session_post(session, NULL, "Target.detachFromTarget",
                 json_object("s:sessionId", tab->session_id));
    end_targets(session, tab->session_id);
}

static void on_crashed(struct session *session, struct target *target, const cJSON *parameters)
{
    (void)parameters;
    end_realms(session, target, NULL);
    // A shared or service worker reports an ordinary stop in this way too.
    if (target_has_documents(target))
        session_warn(session, "%s crashed; its last events are missing", target->url);
    session->tab_crashed |= target == session->tab;
}

static void on_restarted(struct session *session, struct target *target, const cJSON *parameters)
{
    (void)parameters;
    if (session->agent_script && !target_has_documents(target)) {
        target->awaits_agent = true;
        stop_at_first_script(session, target);
    }
    session_post(session, target, "Runtime.runIfWaitingForDebugger", NULL);
}

static void on_paused(struct session *session, struct target *target, const cJSON *parameters)
{
    (void)parameters;
    if (!target->awaits_agent)
        return;
    target->awaits_agent = false;
    evaluate_agent(session, target);
    // This resumes the worker. Under a debugger, Wasm would run unoptimised.
    session_post(session, target, "Debugger.disable", NULL);
}

static void on_realm(struct session *session, struct target *target, const cJSON *parameters)
{
    const cJSON *context = json_at(parameters, "context");
    if (is_worklet(target) ||
        (target_has_documents(target) && !json_bool_at(context, "auxData.isDefault")))
        return;
    struct realm *realm = arena_new(&session->arena, 1, sizeof *realm);
    *realm = (struct realm){target, (int)json_number_at(context, "id"), .alive = true};
    if (target_has_documents(target))
        realm->frame_id = arena_string(&session->arena, json_string_at(context, "auxData.frameId"));
    vec_push(&session->realms, realm);
}

static void on_batch(struct session *session, struct target *target, const cJSON *parameters)
{
    if (!string_equal(json_string_at(parameters, "name"), AGENT_BINDING))
        return;
    uint64_t key = binding_receive(&session->binding, &session->intake, target,
                                   json_string_at(parameters, "payload"));

    int context = (int)json_number_at(parameters, "executionContextId");
    for (size_t i = session->realms.count; i-- > 0;) {
        struct realm *realm = session->realms.items[i];
        if (realm->target == target && realm->execution_context == context) {
            realm->key = realm->key ? realm->key : key;
            break;
        }
    }
}

static void on_navigated(struct session *session, struct target *target, const cJSON *parameters)
{
    if (!string_equal(json_string_at(parameters, "frame.id"), target->id))
        return;
    const char *former = target->url;
    target->is_older = false;
    set_url(session, target, json_string_at(parameters, "frame.url"));
    // The next document may be in another process, and DevTools goes there first.
    if (string_starts_with(former, "http") && !url_same_origin(former, target->url))
        session_warn(session, "what %s did as it unloaded may be missing: the tab left its origin",
                     former);
}

static void on_dialog(struct session *session, struct target *target, const cJSON *parameters)
{
    if (session->settings.is_attended)
        return;
    session_warn(session, "the page opened a dialog, which was accepted: %s \"%.200s\"",
                 json_string_at(parameters, "type"), json_string_at(parameters, "message"));
    session_post(
        session, target, "Page.handleJavaScriptDialog",
        json_object("b:accept s:promptText", true, json_string_at(parameters, "defaultPrompt")));
}

static const struct {
    const char *method;
    void (*handle)(struct session *session, struct target *target, const cJSON *parameters);
} HANDLERS[] = {
    {"Runtime.bindingCalled", on_batch},
    {"Target.attachedToTarget", on_attached},
    {"Target.detachedFromTarget", on_detached},
    {"Runtime.executionContextCreated", on_realm},
    {"Runtime.executionContextDestroyed", end_realms},
    {"Runtime.executionContextsCleared", end_realms},
    {"Inspector.targetCrashed", on_crashed},
    {"Inspector.targetReloadedAfterCrash", on_restarted},
    {"Debugger.paused", on_paused},
    {"Page.frameNavigated", on_navigated},
    {"Page.javascriptDialogOpening", on_dialog},
};

void targets_handle(struct session *session, struct target *target, const char *method,
                    const cJSON *parameters)
{
    if (!target && !string_starts_with(method, "Target."))
        return;
    for (size_t i = 0; i < LENGTH_OF(HANDLERS); i++) {
        if (string_equal(method, HANDLERS[i].method)) {
            HANDLERS[i].handle(session, target, parameters);
            return;
        }
    }
}

static bool has_page(void *session)
{
    return session_page(session);
}

bool targets_start(struct session *session, struct error *error)
{
    // The fragment tells our tab from any that another program opens at the same moment.
    session->tab_url = arena_format(&session->arena, "about:blank#wcause-%u", session->server.port);
    if (!session_do(session, NULL, "Target.setAutoAttach", auto_attach_to(TOP_TYPES), error))
        return false;
    const char *page_id = session->devtools.channel.page_id;
    if (session->settings.no_tab)
        return !page_id || is_ours(session, page_id) ||
               fail(error, "the browser has no page %s\nGive its port, to attach to every page.",
                    page_id);
    if (session->settings.browser.attach &&
        !session_do(session, NULL, "Target.createTarget", json_object("s:url", session->tab_url),
                    error))
        return false;
    enum wait_result waited =
        session_wait(session, has_page, session, session_timeout(session), error);
    if (waited == WAIT_TIMED_OUT)
        error_set(error, "no tab opened within %g s", session_timeout(session));
    return waited == WAIT_DONE;
}
