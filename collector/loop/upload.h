// Gives files from disk to the page, as a user would choose or drop them.
#pragma once

#include "collector/loop/script.h"

// Performs an `Input` of page/gestures.ts that has files.
bool upload_perform(const struct script *script, struct session *session, const struct realm *page,
                    const cJSON *input, struct error *error) MUST_CHECK;
