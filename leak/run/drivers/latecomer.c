// Asks the inspector which of the older pages and workers hold Wasm.
#include "leak/run/drivers/latecomer.h"

#include "base/url.h"

static const double PATIENCE_SECONDS = 3;
static const char GROUP[] = "wcause-survey";

static bool has_instances(struct session *session, const struct realm *realm)
{
    struct error ignored;
    const struct target *target = realm->target;
    cJSON *prototype = session_command(
        session, target, "Runtime.evaluate",
        json_object("s:expression i:contextId s:objectGroup b:silent",
                    "WebAssembly.Instance.prototype", realm->execution_context, GROUP, true),
        &ignored);
    cJSON *found = session_command(session, target, "Runtime.queryObjects",
                                   json_object("s:prototypeObjectId s:objectGroup",
                                               json_string_at(prototype, "result.objectId"), GROUP),
                                   &ignored);
    bool has_some =
        found && !string_equal(json_string_at(found, "objects.description"), "Array(0)");
    session_post(session, target, "Runtime.releaseObjectGroup",
                 json_object("s:objectGroup", GROUP));
    cJSON_Delete(found);
    cJSON_Delete(prototype);
    return has_some;
}

void latecomer_survey(struct latecomer *latecomer, struct session *session)
{
    // By the time that a target answers, its realms and its children are known.
    const struct target *target;
    for (size_t i = 0; (target = session_target(session, i)); i++) {
        if (!session_responds(session, target, PATIENCE_SECONDS) || !target_was_running(target))
            continue;
        const struct realm *realm;
        for (size_t k = 0; (realm = session_realm(session, k)); k++) {
            if (realm->target == target && realm->alive && has_instances(session, realm))
                vec_push(&latecomer->with_wasm, realm);
        }
    }
}

void latecomer_leave_tabs(struct session *session)
{
    unsigned count = 0;
    const struct target *tab = session_tab(session);
    struct target *target;
    for (size_t i = 0; (target = session_target(session, i)); i++) {
        bool is_page = string_equal(target->type, "page");
        bool may_serve_tab = !is_page && url_same_origin(target->url, tab->url);
        if (!target->alive || !target->is_older || target->parent || target == tab || may_serve_tab)
            continue;
        count += is_page && target_was_running(target);
        session_leave(session, target);
    }
    if (count > 0)
        session_warn(session, "%u other %s open before wcause attached, and not checked", count,
                     count == 1 ? "tab was" : "tabs were");
}

bool latecomer_vouch(const struct latecomer *latecomer, struct session *session,
                     struct error *error)
{
    const struct target *target;
    for (size_t i = 0; (target = session_target(session, i)); i++) {
        if (target_was_running(target) && (target->alive || target == session_tab(session)))
            session_warn(session,
                         "%s was already running when wcause attached, so causes may be missing, "
                         "and the Wasm and resources that it had by then were not checked",
                         target->url);
    }
    for (size_t i = 0; i < latecomer->with_wasm.count; i++) {
        const struct realm *realm = latecomer->with_wasm.items[i];
        if (realm->alive)
            return fail(error,
                        "%s had started its Wasm before wcause attached, so its linear memory "
                        "could not be checked\nLoad or reload the page once wcause is waiting.",
                        realm->target->url);
    }
    return true;
}

void latecomer_free(struct latecomer *latecomer)
{
    vec_free(&latecomer->with_wasm);
}
