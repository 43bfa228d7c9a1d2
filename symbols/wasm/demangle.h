// The names of C++ and Rust functions, as their authors wrote them.
#pragma once

#include "base/arena.h"

// Any other name comes back as it is. A very long result is cut.
const char *demangle(struct bytes name, struct arena *arena);

// Whether this name stays mangled because wcause was built without libiberty.
bool demangle_lacks_library(struct bytes name);
