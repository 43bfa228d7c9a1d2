// Three more rounds, which find the code behind the JavaScript leaks.
#pragma once

#include "collector/loop.h"
#include "leak/run/attribution.h"
#include "leak/run/heaps.h"

// Does nothing if no heap has findings. What was seen before a failure is still in `attribution`.
bool diagnosis_run(struct heaps *heaps, struct loop *loop, struct attribution *attribution,
                   struct arena *arena, struct error *error) MUST_CHECK;
