// Lets the app finish what rounds in quick succession have left pending.
#pragma once

#include "leak/run/roster.h"

// Waits for short timers, and for workers to get through their messages. With `is_patient`, also
// for longer timers, and for one turn of each interval that may clear up.
bool drain(struct roster *roster, bool is_patient, struct error *error) MUST_CHECK;
