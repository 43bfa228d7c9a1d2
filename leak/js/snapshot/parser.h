// Parses the text of a heap snapshot, and checks that its parts agree.
#pragma once

#include "leak/js/snapshot/input.h"
#include "leak/js/snapshot/snapshot.h"

// Fills a zeroed snapshot, which the caller frees after failure too.
bool snapshot_parse(struct input *input, struct snapshot *snapshot) MUST_CHECK;
