// One recorded instance, ready to replay, and the moments of its life that a user can name.
#pragma once

#include "replay/build/plan.h"
#include "replay/session/query.h"

// Its owner calls instance_close, after failure too.
struct instance {
    const struct replay_query *query;
    const struct recording *recording;
    size_t index;
    const char *name;
    struct buffer bytes;
    struct wasm_module module;
    struct replay replay;
};

// The one that --instance names; or else, of the module with the longest log, the one called last.
bool choose_instance(const struct replay_query *query, size_t *index, struct error *error)
    MUST_CHECK;

// An error says why this instance cannot be replayed.
bool instance_open(struct instance *instance, const struct replay_query *query, size_t index,
                   struct error *error) MUST_CHECK;

// Both of those.
bool instance_open_chosen(struct instance *instance, const struct replay_query *query,
                          struct error *error) MUST_CHECK;

// Readies it for a self-contained replay, and says whether that changed its types.
bool instance_retype(struct instance *instance);

// Puts "instance N (NAME) cannot be replayed" in front of the error, and gives false.
bool instance_fail(const struct instance *instance, struct error *error);

void instance_close(struct instance *instance);

// The event of an entry, in the graph; NO_INDEX if it is not known.
uint32_t instance_event(const struct instance *instance, size_t entry);

// The entry at which the interaction "replay:N" begins.
bool instance_find(const struct instance *instance, const char *text, size_t *entry,
                   struct error *error) MUST_CHECK;

// A plan that ends after the EVENT `until`. If that is NULL, it ends with the trap that the app did
// not get over, or else with the recording. `may_stop` is as for plan_up_to.
bool instance_plan(const struct instance *instance, const char *until, bool may_stop,
                   struct plan *plan, struct error *error) MUST_CHECK;

// A decimal or 0x number at the start of `text`. Gives what follows it, or NULL if there is none.
const char *parse_number(const char *text, uint64_t *number);
