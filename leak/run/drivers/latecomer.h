// What was in the browser before wcause joined it, and so cannot be seen in full.
#pragma once

#include "collector/session.h"

// Its owner calls latecomer_free.
struct latecomer {
    VEC(const struct realm *) with_wasm; // they had instances, which cannot be rewritten now
};

// Takes a zeroed latecomer, straight after the session has started. When it returns, every page
// that answers has the agent.
void latecomer_survey(struct latecomer *latecomer, struct session *session);

// Once the session has its tab: lets go of the other tabs that have loaded nothing since we came,
// and of other sites' older workers. They are the user's, and no part of the test.
void latecomer_leave_tabs(struct session *session);

// Warns of what is still there from before. Fails if some of that is Wasm.
bool latecomer_vouch(const struct latecomer *latecomer, struct session *session,
                     struct error *error) MUST_CHECK;

void latecomer_free(struct latecomer *latecomer);
