// Lets a page come to rest where no script says how, and notices when its document is replaced.
#pragma once

#include "collector/loop/settle.h"

// Its owner calls rest_stop, which takes a zeroed one too.
struct rest {
    struct settler settler;
    unsigned rounds;
    const struct realm *page; // after the first round, which is the first to be judged
    bool has_reloaded;
};

// It must then stay where it is.
void rest_start(struct rest *rest, struct session *session);

// Waits up to `seconds` for the requests that began while the settler watched, and then briefly for
// the document. A page that never rests is no failure.
bool rest_wait(struct rest *rest, double seconds, struct error *error) MUST_CHECK;

void rest_note_round(struct rest *rest);

// Fails if the document did not last through the rounds.
bool rest_check_document(const struct rest *rest, struct error *error) MUST_CHECK;

void rest_stop(struct rest *rest);
