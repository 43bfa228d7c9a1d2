// Decides when each way of getting a script is worth its cost.
#include "collector/scripts/keeper.h"

static const double BODY_PATIENCE_SECONDS = 3;

struct script_keeper *script_keeper_new(struct session *session)
{
    const struct session_settings *settings = session_settings(session);
    struct script_keeper *keeper = memory_new(1, sizeof *keeper);
    keeper->shelf = (struct shelf){session, fetches_new(session)};
    responses_start(&keeper->responses, &keeper->shelf);
    live_scripts_start(&keeper->live, &keeper->shelf);
    // A leak run, which records no requests, needs the debugger for its breakpoints.
    if (settings->browser.attach || settings->is_attended)
        needs_start(&keeper->needs, &keeper->shelf, settings->with_network ? &keeper->live : NULL);
    return keeper;
}

static bool has_loaded(void *entry)
{
    return !((const struct shelved *)entry)->is_loading;
}

const struct shelved *script_keeper_find(struct script_keeper *keeper, const char *url)
{
    struct shelved *entry = shelf_entry(&keeper->shelf, url);
    await_quietly(keeper->shelf.session, has_loaded, entry, BODY_PATIENCE_SECONDS);
    if (!entry->has_text && !keeper->has_read_all) {
        keeper->has_read_all = true;
        live_scripts_read_all(&keeper->live);
    }
    return entry;
}

void script_keeper_free(struct script_keeper *keeper)
{
    if (!keeper)
        return;
    needs_free(&keeper->needs);
    live_scripts_free(&keeper->live);
    responses_free(&keeper->responses);
    shelf_free(&keeper->shelf);
    free(keeper);
}
