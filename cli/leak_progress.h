// Tells the user how a leak analysis is getting on.
#pragma once

#include "leak/run/settings.h"

extern const struct run_listener LEAK_PROGRESS;

void say_snapshot(unsigned index, unsigned count, const char *path);
