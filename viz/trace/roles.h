// Which events are the app's, and which of those are alike, as folding needs to know.
#pragma once

#include "causal/grouping.h"
#include "viz/trace/authors.h"

// By event. The caller frees the result.
struct role *roles_of(const struct authors *authors) NEVER_NULL;
