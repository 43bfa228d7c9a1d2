// More rounds, which find the code behind what grows in JavaScript.
#pragma once

#include "leak/run/driver.h"
#include "leak/run/roster.h"

// Does nothing if no heap has findings. What grows in only some rounds is watched for `period` of
// them. What was seen goes to the trace, after a failure too.
bool diagnosis_run(struct roster *roster, struct driver *driver, unsigned period,
                   struct error *error) MUST_CHECK;
