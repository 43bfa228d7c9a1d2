// Parses JSON from outside into a tree, within a bound on the memory that it takes.
#pragma once

#include "base/bytes.h"
#include "base/error.h"
#include "base/json_tree.h"

// A value of two bytes takes about eighty in the tree.
enum { JSON_MAX_VALUES = 4000000 };

// The caller deletes the result. A message names the line and column of a fault.
cJSON *json_parse(struct bytes text, struct error *error) MUST_CHECK;

// The first item of the array at `path`, for a walk along `next`; NULL if there is none.
const cJSON *json_first_at(const cJSON *value, const char *path);

// The number at `path`, rounded down and held within 0 and `most`.
uint64_t json_count_at(const cJSON *value, const char *path, uint64_t most);
