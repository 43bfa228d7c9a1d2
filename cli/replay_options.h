// The options of the commands that question a replay.
#pragma once

#include "cli/command.h"
#include "replay/session/query.h"

// Both are tables for `struct query_options`: --instance; and --address with --at.
extern const struct option INSTANCE_OPTIONS[];
extern const struct option ADDRESS_OPTIONS[];
