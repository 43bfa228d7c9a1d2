// The names of C++ and Rust functions, as their authors wrote them.
#pragma once

#include "base/arena.h"

// Any other name comes back as it is. A very long result is cut.
const char *demangle(struct bytes name, struct arena *arena);
