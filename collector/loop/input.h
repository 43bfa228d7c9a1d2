// Real mouse and keyboard input to the tab.
#pragma once

#include "collector/session.h"

// Performs {type: "click", x, y}, {type: "type", text} or {type: "press", key}.
bool input_perform(struct session *session, const cJSON *input, struct error *error) MUST_CHECK;
