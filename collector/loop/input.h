// Real mouse and keyboard input to the tab.
#pragma once

#include "collector/session.h"

// Performs an `Input` of page/gestures.ts that has no files.
bool input_perform(struct session *session, const cJSON *input, struct error *error) MUST_CHECK;

// `events` is an array of the parameters of Input.dispatchMouseEvent.
bool input_send_mouse(struct session *session, const cJSON *events, struct error *error) MUST_CHECK;
